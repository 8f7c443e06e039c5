static void cross(const double a[3], const double b[3], double product[3])
{
    product[X] = a[Y] * b[Z] - a[Z] * b[Y];
    product[Y] = a[Z] * b[X] - a[X] * b[Z];
    product[Z] = a[X] * b[Y] - a[Y] * b[X];
}
