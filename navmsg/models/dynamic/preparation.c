static void start_half(const {{ p }}_orbit *orbit, int direction, {{ p }}_preparation *work)
{
    work->direction = direction;
    work->nodes_done = 0;
    work->stage = 0;
    work->order = 0;
    for (int i = 0; i < STATE_SIZE; i++) { work->state[i] = orbit->nodes[STEPS][i]; }
}

static void start_preparing({{ p }}_orbit *orbit, {{ p }}_preparation *work)
{
    set_middle_node(orbit);
    set_axes(orbit);
    start_half(orbit, -1, work);
}

/* Adds an order of gravity to the derivative of the stage, and returns 1 if that completes it. */
static int derivative_step({{ p }}_preparation *work)
{
    double *derivative = work->k[work->stage];
    sum_orders(&work->state[POSITION], work->order, work->order, &work->V_mm, &work->W_mm, &derivative[VELOCITY]);
    if (work->order <= DEGREE) {
        work->order++;
        return 0;
    }
    complete_derivative(work->state, derivative);
    work->order = 0;
    return 1;
}

/* The stage's state is a node, and its derivative the first of the next step. */
static void keep_node({{ p }}_orbit *orbit, {{ p }}_preparation *work)
{
    double *node = orbit->nodes[STEPS + work->direction * work->nodes_done];
    for (int i = 0; i < STATE_SIZE; i++) {
        node[i] = work->state[i];
        work->k[0][i] = work->k[work->stage][i];
    }
    for (int i = 0; i < 3; i++) { node[ACCELERATION + i] = work->k[0][VELOCITY + i]; }
    work->nodes_done++;
    work->stage = 0;
}

static int preparation_step({{ p }}_orbit *orbit, {{ p }}_preparation *work)
{
    if (derivative_step(work) == 0) { return 0; }
    if (work->stage == 0 || work->stage == LAST_STAGE) { keep_node(orbit, work); }
    if (work->nodes_done > STEPS) {
        if (work->direction == 1) { return 1; }
        start_half(orbit, 1, work);
    } else {
        const double h = work->direction * orbit->validity / (2 * STEPS);
        const int last_row = STEPS + work->direction * (work->nodes_done - 1);
        work->stage++;
        state_at_stage(work->stage, h, orbit->nodes[last_row], work->k, work->state);
    }
    return 0;
}
