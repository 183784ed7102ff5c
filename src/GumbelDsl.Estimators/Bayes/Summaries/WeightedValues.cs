using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Summaries;

/// <summary>Expectations over a target's values at weighted points: grid nodes or draws.</summary>
internal sealed class WeightedValues
{
    private Lanes[] terms = [];
    private Lanes[] values = [];
    private Lanes[] logs = [];
    private bool logsAreCurrent;
    private double shift;
    private bool lessOne;

    public Span<Lanes> Values => values.AsSpan(0, Groups);

    public int Groups { get; private set; }

    public double Mean { get; private set; }

    /// <summary>The mean absolute deviation.</summary>
    public double Spread { get; private set; }

    /// <summary>The mean and the spread, unless a far tail swamps them.</summary>
    private (double Centre, double Spread) Middle { get; set; }

    public Span<Lanes> Resize(int groups)
    {
        Groups = groups;
        logsAreCurrent = false;
        return Buffers.Reserve(ref values, groups);
    }

    /// <summary>Whether the values, some of which may have overflowed, can give an expectation.</summary>
    public bool Suits(Integrand integrand) =>
        double.IsFinite(Mean) || (integrand.Kind != IntegrandKind.Mean && integrand.Coefficient * Mean < 0);

    /// <summary>Call once the values are written. The weights must add up to 1.</summary>
    public void Summarise(ReadOnlySpan<Lanes> weights)
    {
        Mean = LaneLoops.WeightedSum(ref values[0], 1, weights, 0.0).Sum();
        Lanes sum = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            sum += (weights[i] * Lanes.Abs(values[i] - Mean)) & (weights[i] > 0.0);
        }

        Spread = sum.Sum();
        Middle = (Mean, sum.Sum());
        if (!(Spread < 0.9 * Math.Abs(Mean) || Math.Abs(Mean) < 0.1 * Spread))
        {
            FindMiddle(weights);
        }
    }

    // Huge values of slight weight can make up the whole mean, which then says nothing of where the others lie.
    private void FindMiddle(ReadOnlySpan<Lanes> weights)
    {
        Lanes logs = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            var size = LaneMath.Min(LaneMath.Max(Lanes.Abs(values[i]), (Lanes)1e-300), (Lanes)1e300);
            logs += weights[i] * LaneLoops.One<LaneOperators.Log>(Lanes.Select(weights[i] > 0.0, size, 1.0));
        }

        var typical = Elementary.Exp(logs.Sum());
        if (Math.Abs(Mean) > 100 * typical)
        {
            Middle = (Math.CopySign(typical, Mean), typical);
        }
    }

    public double MassAtOrBelowZero(ReadOnlySpan<Lanes> weights)
    {
        Lanes sum = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            sum += weights[i] & (values[i] <= 0.0);
        }

        return sum.Sum();
    }

    /// <summary>The size of a change in the expectation that matches one <see cref="Spread"/> of the target.</summary>
    public double ScaleOf(Integrand integrand) =>
        Math.Abs(integrand.Coefficient)
        * integrand.Kind switch
        {
            IntegrandKind.Mean => Spread,
            IntegrandKind.Power => Math.Min(1, Middle.Spread / Math.Abs(Middle.Centre)),
            _ => Middle.Spread,
        };

    public double Expect(Integrand integrand, ReadOnlySpan<Lanes> weights)
    {
        if (integrand.Kind == IntegrandKind.Mean)
        {
            return Mean;
        }

        // Centred on a typical exponent and taken less one, the terms keep the digits of a small coefficient.
        var source = integrand.Kind == IntegrandKind.Power ? Logs() : Values;
        var exponents = Buffers.Reserve(ref terms, Groups);
        var size = Math.Abs(Middle.Centre) + Middle.Spread;
        var centre =
            integrand.Coefficient * (integrand.Kind == IntegrandKind.Power ? Elementary.Log(size) : Middle.Centre);
        Lanes top = double.NegativeInfinity;
        for (var i = 0; i < exponents.Length; i++)
        {
            var counts =
                (weights[i] > 0.0)
                & (integrand is { Kind: IntegrandKind.Power, Coefficient: not 2 } ? values[i] > 0.0 : weights[i] > 0.0);
            exponents[i] = Lanes.Select(counts, (integrand.Coefficient * source[i]) - centre, double.NegativeInfinity);
            top = LaneMath.Max(top, exponents[i]);
        }

        lessOne = top.Largest() < 1;
        shift = centre;
        if (lessOne)
        {
            LaneLoops.Map<LaneOperators.Expm1>(exponents, exponents);
            return Again(integrand, weights);
        }

        var excess = Math.Max(top.Largest() - 300, 0);
        shift += excess;
        foreach (ref var exponent in excess > 0 ? exponents : [])
        {
            exponent -= excess;
        }

        LaneLoops.Map<LaneOperators.Exp>(exponents, exponents);
        return Again(integrand, weights);
    }

    /// <summary>The last expectation, under other weights that are positive only where the first were.</summary>
    public double Again(Integrand integrand, ReadOnlySpan<Lanes> weights)
    {
        var sum = LaneLoops
            .WeightedSum(ref (integrand.Kind == IntegrandKind.Mean ? values : terms)[0], 1, weights, 0.0)
            .Sum();
        return integrand.Kind == IntegrandKind.Mean
            ? sum
            : shift + (lessOne ? ScalarMath.Log1p(sum) : Elementary.Log(sum));
    }

    private Span<Lanes> Logs()
    {
        var result = Buffers.Reserve(ref logs, Groups);
        if (!logsAreCurrent)
        {
            LaneLoops.Map<LaneOperators.Abs>(Values, result);
            LaneLoops.Map<LaneOperators.Log>(result, result);
            logsAreCurrent = true;
        }

        return result;
    }
}
