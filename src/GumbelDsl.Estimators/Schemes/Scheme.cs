using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;

namespace GumbelDsl.Estimators.Schemes;

/// <summary>
/// The rule by which a test withdraws units and stops. It is run on <see cref="TestUnits"/>, so the same rule reads
/// observed failures, censors complete data and drives a simulation.
/// </summary>
internal abstract record Scheme
{
    /// <param name="description">The scheme as a study would write it.</param>
    /// <param name="units">How many are put on test.</param>
    /// <param name="plannedFailures">The failure at which the test is planned to end, or all of them.</param>
    /// <param name="times">The times on the clock that it refers to.</param>
    protected Scheme(string description, int units, int plannedFailures, params double[] times)
    {
        if (units < 1)
        {
            throw new InferenceException(Invariant($"n is {units}, but a test needs at least one unit"));
        }

        if (Array.Exists(times, time => double.IsNaN(time) || double.IsNegativeInfinity(time)))
        {
            throw new InferenceException("the time must be a number");
        }

        (Description, Units, PlannedFailures) = (description, units, plannedFailures);
        Times = [.. times.Where(double.IsFinite).Distinct()];
    }

    public string Description { get; init; }

    public int Units { get; }

    public int PlannedFailures { get; }

    /// <summary>Runs refer to these by position, so that what depends on each is computed once.</summary>
    public double[] Times { get; }

    /// <summary>Whether the values are seen from the largest down, so that withdrawn units are left-censored.</summary>
    public bool FromTheRight { get; init; }

    /// <summary>How many units make up each one that the rule sees. They leave together at their first failure.</summary>
    public int GroupSize { get; init; } = 1;

    /// <summary>How many of the first failures are known only to precede the next.</summary>
    public int Unseen { get; init; }

    /// <summary>Whether failures are known only to lie between two of the <see cref="Times"/>.</summary>
    public bool IsCounted { get; init; }

    /// <summary>The distribution from which each unit draws a censoring time of its own, if any.</summary>
    public Law? CensoredBy { get; init; }

    /// <summary>Whether it is a complete sample or plain type-II censoring.</summary>
    public bool IsSinglyCensored { get; init; }

    /// <summary>Whether it may wait for a failure with no limit on the time.</summary>
    public abstract bool MayWaitForever { get; }

    /// <summary>Whether its units are followed through time together, so that each may have conditions of its own.</summary>
    public virtual bool IsLifeTest => true;

    /// <summary>Why the values that it gave do not show how it ran, or null.</summary>
    public virtual string? WhyUnreadable =>
        CensoredBy is null ? null : "under random censoring each unit has its own time: give values with failed flags";

    /// <summary>The marks that its rows need.</summary>
    public virtual RowLayout Layout => RowLayout.Plain;

    public RowKind[] Kinds
    {
        get
        {
            var (before, after) = FromTheRight ? (RowKind.Right, RowKind.Left) : (RowKind.Left, RowKind.Right);
            RowKind[] failed = IsCounted ? [before, RowKind.Interval] : [RowKind.Exact];
            RowKind[] early = HasEarlierUnits ? [before] : [];
            RowKind[] late = SeesAll && GroupSize == 1 && CensoredBy is null ? [] : [after];
            return [.. failed, .. early, .. late];
        }
    }

    /// <summary>Whether the rule itself never withdraws a unit.</summary>
    protected virtual bool SeesAll => false;

    protected virtual bool HasEarlierUnits => Unseen > 0;

    public abstract void Run(TestUnits units);

    /// <summary>The failure for which a test that has seen so many must wait, if it has no time limit then.</summary>
    public virtual int NextDecision(int failures) => PlannedFailures;

    /// <summary>Adds the rows of one failure, numbered from 0.</summary>
    public virtual void WriteFailure(TestRows rows, int failure) => rows.AddFailure(failure, 0, GroupSize - 1);

    /// <summary>Puts observed values in the order in which the test met them.</summary>
    public virtual int[] OrderOf(double[] values)
    {
        var order = Enumerable.Range(0, values.Length);
        return [.. FromTheRight ? order.OrderByDescending(i => values[i]) : order.OrderBy(i => values[i])];
    }

    public sealed override string ToString() => Description;

    protected int IndexOf(double time) => double.IsFinite(time) ? Array.IndexOf(Times, time) : TestUnits.Never;
}
