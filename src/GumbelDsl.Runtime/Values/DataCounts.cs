using GumbelDsl.Estimators;
using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.Values;

internal sealed record DataCounts(long Units, long Failures, long Right, long Left, long Interval)
{
    public static DataCounts Of(Sample sample) =>
        new(
            sample.Size,
            (long)sample.Exact.Units,
            (long)sample.Right.Units,
            (long)sample.Left.Units,
            (long)sample.Intervals.Units
        );

    /// <summary>Whether they are floods or the like, which do not fail.</summary>
    public bool AreExtremes { get; init; }

    public override string ToString()
    {
        var censored =
            Units == Failures
                ? "none censored"
                : Invariant($"{Right:N0} right-censored, {Left:N0} left-censored, {Interval:N0} interval-censored");
        if (AreExtremes)
        {
            var exact = Units == Failures ? "," : Invariant($": {Failures:N0} exact,");
            return $"{Spelling.Count(Units, "value")}{exact} {censored}";
        }

        return $"{Spelling.Count(Units, "unit")}: {Spelling.Count(Failures, "failure")}, {censored}";
    }
}
