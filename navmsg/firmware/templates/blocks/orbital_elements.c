{# Motion on an ellipse whose elements change with time, and harmonic corrections to it.
   An unused function is an error, so set `with_harmonics` to false if none is added. #}
/* A quantity in SI, and its derivative by time. */
typedef struct {
    double value;
    double rate;
} quantity;

/* x0 + x_dot t + x_ddot t^2 / 2 */
static quantity quadratic(double x0, double x_dot, double x_ddot, double t)
{
    return (quantity){ .value = x0 + (x_dot + x_ddot * t / 2.0) * t, .rate = x_dot + x_ddot * t };
}

/* Solves Kepler's equation, M = E - e sin E, by Newton's method. */
static double eccentric_anomaly(double M, double e)
{
    const int max_iterations = 30;
    const double max_step = 1.0;   /* rad: keeps a high eccentricity from diverging */
    const double last_step = 1e-9; /* rad: the next would be below the rounding of a double */
    double E = M;
    for (int k = 0; k < max_iterations; k++) {
        const double step = (M - E + e * sin(E)) / (1.0 - e * cos(E));
        E += fmax(fmin(step, max_step), -max_step);
        if (fabs(step) < last_step) { break; }
    }
    return E;
}

/* The radius and the true anomaly, for a semi-major axis, an eccentricity and a mean anomaly. */
static void point_of_ellipse(const quantity *a, double e, const quantity *M, quantity *radius, quantity *true_anomaly)
{
    const double E = eccentric_anomaly(M->value, e);
    const double sin_E = sin(E);
    const double cos_E = cos(E);
    const double r_over_a = 1.0 - e * cos_E;
    const double b_over_a = sqrt(1.0 - e * e);
    const double E_rate = M->rate / r_over_a;
    radius->value = a->value * r_over_a;
    radius->rate = a->rate * r_over_a + a->value * e * sin_E * E_rate;
    true_anomaly->value = atan2(b_over_a * sin_E, cos_E - e);
    true_anomaly->rate = E_rate * b_over_a / r_over_a;
}

{% if with_harmonics | default(true) %}
/* Adds Cc cos(k angle) + Cs sin(k angle). */
static void add_harmonic(quantity *sum, int k, const quantity *angle, double Cc, double Cs)
{
    const double cosine = cos(k * angle->value);
    const double sine = sin(k * angle->value);
    sum->value += Cc * cosine + Cs * sine;
    sum->rate += (Cs * cosine - Cc * sine) * (double)k * angle->rate;
}

{% endif %}
/* Turns a position, and its velocity, from one coordinate axis towards another. */
static void rotate(double position[3], double velocity[3], int from, int towards, const quantity *angle)
{
    const double cosine = cos(angle->value);
    const double sine = sin(angle->value);
    const double old_position = position[from];
    const double old_velocity = velocity[from];
    position[from] = cosine * old_position - sine * position[towards];
    position[towards] = sine * old_position + cosine * position[towards];
    velocity[from] = cosine * old_velocity - sine * velocity[towards] - angle->rate * position[towards];
    velocity[towards] = sine * old_velocity + cosine * velocity[towards] + angle->rate * position[from];
}
