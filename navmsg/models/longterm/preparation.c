static void start_preparing({{ p }}_orbit *orbit, {{ p }}_preparation *work)
{
    forget_hours(orbit);
    work->hours_done = 0;
}

static int preparation_step({{ p }}_orbit *orbit, {{ p }}_preparation *work)
{
    const int32_t first_hour = -1; /* of the cubic at the reference time */
    if (work->hours_done == KEPT_HOURS) {
        start_integration(orbit);
        return 1;
    }
    (void)row_of_hour(orbit, first_hour + work->hours_done);
    work->hours_done++;
    return 0;
}
