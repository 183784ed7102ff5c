namespace GumbelDsl.Estimators.Schemes;

/// <summary>When a test ends: a failure, a time on the clock, or the earliest or latest of such rules.</summary>
internal abstract record EndRule
{
    public abstract IEnumerable<EndRule> Leaves { get; }

    public static implicit operator EndRule(double time) => new OnClock(time);

    public static EndRule Failure(int number) => new AtFailure(number);

    public static EndRule Min(params EndRule[] rules) => new Extreme(IsLatest: false, rules);

    public static EndRule Max(params EndRule[] rules) => new Extreme(IsLatest: true, rules);

    /// <summary>
    /// The time at which the test ends unless another unit fails first; minus infinity if it has ended.
    /// </summary>
    public abstract double DeadlineAfter(int failures);

    internal sealed record OnClock(double Time) : EndRule
    {
        public override IEnumerable<EndRule> Leaves => [this];

        public override double DeadlineAfter(int failures) => Time;

        public override string ToString() => Invariant($"{Time}");
    }

    internal sealed record AtFailure(int Number) : EndRule
    {
        public override IEnumerable<EndRule> Leaves => [this];

        public override double DeadlineAfter(int failures) =>
            failures >= Number ? double.NegativeInfinity : double.PositiveInfinity;

        public override string ToString() => Invariant($"failure({Number})");
    }

    private sealed record Extreme(bool IsLatest, EndRule[] Rules) : EndRule
    {
        public override IEnumerable<EndRule> Leaves => Rules.SelectMany(rule => rule.Leaves);

        public override double DeadlineAfter(int failures)
        {
            var deadlines = Rules.Select(rule => rule.DeadlineAfter(failures));
            return IsLatest ? deadlines.Max() : deadlines.Min();
        }

        public override string ToString() => $"{(IsLatest ? "max" : "min")}({string.Join(", ", Rules.AsEnumerable())})";
    }
}
