namespace GumbelDsl.Estimators.Data;

/// <summary>
/// The rule by which a life test withdraws units and stops. The same rule reads observed failures, censors
/// complete data and drives a simulation.
/// </summary>
internal abstract class Scheme
{
    /// <param name="description">The scheme as a study would write it.</param>
    /// <param name="units">How many are put on test.</param>
    /// <param name="plannedFailures">The failure at which the test is planned to end, or all of them.</param>
    /// <param name="time">The test's time limit, if it has one.</param>
    protected Scheme(string description, int units, int plannedFailures, double time = double.PositiveInfinity)
    {
        if (units < 1)
        {
            throw new InferenceException(Invariant($"n is {units}, but a test needs at least one unit"));
        }

        if (plannedFailures < 1 || plannedFailures > units)
        {
            throw new InferenceException(
                Invariant($"the test cannot end at failure {plannedFailures} of n = {units} units"),
                "r must be from 1 to n"
            );
        }

        if (double.IsNaN(time) || double.IsNegativeInfinity(time))
        {
            throw new InferenceException("the time must be a number");
        }

        (Description, Units, PlannedFailures, Time) = (description, units, plannedFailures, time);
    }

    public string Description { get; }

    public int Units { get; }

    public int PlannedFailures { get; }

    public double Time { get; }

    /// <summary>Whether the values are seen from the largest down, so that withdrawn units are left-censored.</summary>
    public virtual bool FromTheRight => false;

    /// <summary>Whether no unit is ever censored.</summary>
    public virtual bool SeesAll => PlannedFailures == Units && !EndsAtTime(0);

    /// <summary>Whether the test stops when the clock reaches <see cref="Time"/> with this many failures seen.</summary>
    public virtual bool EndsAtTime(int failures) => false;

    /// <summary>How many of the survivors leave at a failure.</summary>
    /// <param name="failure">Which failure, from 1.</param>
    /// <param name="survivors">The units still on test after it.</param>
    /// <param name="clock">Negative before <see cref="Time"/>, zero at it, positive after.</param>
    public virtual int Withdrawn(int failure, int survivors, int clock) => failure == PlannedFailures ? survivors : 0;

    public override string ToString() => Description;
}
