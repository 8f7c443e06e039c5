static void start_evaluating(const {{ p }}_orbit *orbit, double t, {{ p }}_evaluation *work)
{
    read_initial_conditions(orbit, work->state);
    work->remaining = t;
}

static int evaluation_step(const {{ p }}_orbit *orbit, {{ p }}_evaluation *work, double position[3], double velocity[3])
{
    return take_step(orbit, &work->remaining, work->state, position, velocity);
}
