namespace GumbelDsl.Estimators.Numerics;

/// <summary>A node of a rule for integrals over a probability p, with both tails in logs so that neither rounds away.</summary>
internal readonly record struct ProbabilityNode(double LogBelow, double LogAbove, double Weight);

internal static class ProbabilityRule
{
    /// <summary>The tanh-sinh rule on (0, 1), which copes with singular ends. A reach of 3 goes out to 2e-14, and 6 to 1e-275.</summary>
    public static ProbabilityNode[] TanhSinh(double step, double reach)
    {
        var half = (int)(reach / step);
        var nodes = new ProbabilityNode[(2 * half) + 1];
        for (var i = -half; i <= half; i++)
        {
            var logit = Math.PI * Math.Sinh(i * step);
            double below = -ScalarMath.Softplus(-logit),
                above = -ScalarMath.Softplus(logit);
            nodes[i + half] = new(below, above, step * Math.PI * Math.Cosh(i * step) * Math.Exp(below + above));
        }

        return nodes;
    }
}
