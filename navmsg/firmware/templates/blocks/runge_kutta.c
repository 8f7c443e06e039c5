{# An integrator's step. The template that includes this defines `state_derivative`. #}
{% set method = dormand_prince() %}
enum { POSITION = 0, VELOCITY = 3, STATE_SIZE = 6 }; /* where each starts in a state */
enum { STAGES = 7, LAST_STAGE = STAGES - 1 };

static void state_derivative({{ p }}_orbit *orbit, double t, const double state[STATE_SIZE], double derivative[STATE_SIZE]);

/* Where the derivative of a stage is taken, given those of the earlier stages. */
static void state_at_stage(int stage, double h, const double start[STATE_SIZE], double k[STAGES][STATE_SIZE],
    double state[STATE_SIZE])
{
    static const double WEIGHTS[STAGES][STAGES - 1] = {
{% for row in method.weights %}
        { {{ row | listed(", ") }} },
{% endfor %}
    };
    for (int i = 0; i < STATE_SIZE; i++) {
        double sum = 0.0;
        for (int earlier = 0; earlier < stage; earlier++) { sum += WEIGHTS[stage][earlier] * k[earlier][i]; }
        state[i] = start[i] + h * sum;
    }
}

/* One step h of Dormand and Prince (1980), from the time t. k holds the derivative at each stage: the
 * caller gives the first, and the last is that at the end of the step. */
static void runge_kutta_step({{ p }}_orbit *orbit, double t, double h, const double start[STATE_SIZE],
    double k[STAGES][STATE_SIZE], double end[STATE_SIZE])
{
    static const double NODES[STAGES] = { {{ method.nodes | listed(", ") }} };
    for (int stage = 1; stage < STAGES; stage++) {
        state_at_stage(stage, h, start, k, end);
        state_derivative(orbit, t + NODES[stage] * h, end, k[stage]);
    }
}
