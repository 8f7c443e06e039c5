/* Makes a unit vector, and returns the length it had. A zero vector stays zero. */
static double normalise(double vector[3])
{
    const double length = sqrt(dot(vector, vector));
    if (length == 0.0) { return 0.0; }
    for (int k = 0; k < 3; k++) { vector[k] /= length; }
    return length;
}
