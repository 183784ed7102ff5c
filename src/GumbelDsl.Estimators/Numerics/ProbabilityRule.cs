namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// A node of a rule for integrals over a probability p, with both tails in logs so that neither rounds away.
/// </summary>
internal readonly record struct ProbabilityNode(double LogBelow, double LogAbove, double Weight)
{
    /// <summary>The node at t of the tanh-sinh map of (0, 1), for a spacing in t.</summary>
    public static ProbabilityNode At(double t, double spacing)
    {
        var logit = Math.PI * Elementary.Sinh(t);
        var below = -ScalarMath.Softplus(-logit);
        var above = -ScalarMath.Softplus(logit);
        return new(below, above, spacing * Math.PI * Elementary.Cosh(t) * Elementary.Exp(below + above));
    }
}

/// <summary>What a tanh-sinh rule made of an integrand.</summary>
/// <param name="Value">The integral; infinite or NaN if it diverges.</param>
/// <param name="Size">The integral of the absolute value.</param>
/// <param name="From">The lowest t that matters.</param>
/// <param name="To">The highest t that matters.</param>
/// <param name="IsRough">Whether the rule is too coarse, as at a kink or a gap between two modes.</param>
internal readonly record struct RuleSum(double Value, double Size, double From, double To, bool IsRough);

internal static class ProbabilityRule
{
    /// <summary>
    /// The tanh-sinh rule on (0, 1), which copes with singular ends. A reach of 3 goes out to 2e-14, and 6 to 1e-275.
    /// </summary>
    public static ProbabilityNode[] TanhSinh(double step, double reach)
    {
        var half = (int)(reach / step);
        return [.. Enumerable.Range(-half, (2 * half) + 1).Select(i => ProbabilityNode.At(i * step, step))];
    }

    /// <summary>Sums outward from the middle, until the integrand overflows or the rule ends.</summary>
    public static RuleSum Sum(ProbabilityNode[] rule, double step, ReadOnlySpan<double> values)
    {
        var sum = 0.0;
        var size = 0.0;
        var alternating = 0.0;
        var beyond = 0.0;
        var lastTerm = 0.0;
        var middle = rule.Length / 2;
        Span<double> reach = [-step, step];
        if (!double.IsFinite(values[middle] + values[middle - 1]))
        {
            return new(values[middle] + values[middle - 1], 0, 0, 0, false);
        }

        Span<int> ends = [middle - 1, middle];
        for (var side = 1; side >= 0; side--)
        {
            var direction = (2 * side) - 1;
            for (var i = ends[side]; i >= 0 && i < rule.Length && double.IsFinite(values[i]); i += direction)
            {
                var term = rule[i].Weight * values[i];
                sum += term;
                size += Math.Abs(term);
                ends[side] = i;
                alternating += i % 2 == 0 ? term : -term;
                if (Math.Abs(term) > 1e-16 * size)
                {
                    reach[side] = (i - middle) * step;
                }
            }
        }

        foreach (var end in ends)
        {
            var last = rule[end].Weight * values[end];
            if (Math.Abs(last) > 1e-9 * size)
            {
                var inward = end < middle ? 1 : -1;
                var growth = Growth(rule, values, end, inward);
                var earlier = Growth(rule, values, end + inward, inward);
                beyond += last * Remainder(Math.Abs(end - middle) * step, step, growth, earlier);
                lastTerm = last;
            }
        }

        // Every other node gives a coarser rule.
        var isRough = lastTerm == 0 && Math.Abs(alternating) > 1e-8 * size;
        var from = Math.Max(reach[0] - step, (ends[0] - middle) * step);
        var to = Math.Min(reach[1] + step, (ends[1] - middle) * step);
        return new(sum + beyond, size, from, to, isRough);
    }

    private static double Growth(ProbabilityNode[] rule, ReadOnlySpan<double> values, int node, int inward)
    {
        double LogTail(int i) => Math.Min(rule[i].LogBelow, rule[i].LogAbove);
        return Elementary.Log(values[node] / values[node + inward]) / (LogTail(node + inward) - LogTail(node));
    }

    /// <summary>
    /// The terms of the rule beyond t, as a multiple of the term at t, where the tail is a power law.
    /// </summary>
    /// <param name="growth">The integrand grows as the tail's probability to minus this power.</param>
    /// <param name="earlierGrowth">The same, one node further in.</param>
    private static double Remainder(double t, double step, double growth, double earlierGrowth)
    {
        var decay = 1 - growth;
        if (!(decay > 1e-9))
        {
            return double.PositiveInfinity;
        }

        // An exponent that still drifts says nothing certain of what lies beyond.
        if (!(Math.Abs(earlierGrowth - growth) < 1e-4 * decay))
        {
            return double.NaN;
        }

        double sum = 0;
        var term = 1.0;
        for (var further = t + step; term > 1e-18 * sum; further += step)
        {
            term =
                Elementary.Cosh(further)
                / Elementary.Cosh(t)
                * Elementary.Exp(-decay * Math.PI * (Elementary.Sinh(further) - Elementary.Sinh(t)));
            sum += term;
        }

        return sum;
    }
}
