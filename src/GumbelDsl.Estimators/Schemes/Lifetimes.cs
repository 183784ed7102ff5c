using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Schemes;

/// <summary>Draws lifetimes and their causes from a family under given conditions.</summary>
/// <param name="names">The conditions that will be given, in their order.</param>
/// <param name="reused">Whether the parameters and conditions stay for many samples.</param>
internal sealed class Lifetimes(Family family, string[] names, bool reused)
{
    private readonly Sampler sampler = new(family, reused);
    private readonly double[] given = new double[family.Parameters.Length];
    private readonly double[] current = new double[family.Parameters.Length];
    private readonly int[] sources = Array.ConvertAll(family.Parameters, own =>
        own.IsCondition ? Array.IndexOf(names, own.Name) : -1
    );
    private ScalarProgram? causes;

    /// <param name="parameters">NaN for each condition that the rows give.</param>
    public void SetParameters(ReadOnlySpan<double> parameters) => parameters.CopyTo(given);

    public Sampler At(ReadOnlySpan<double> conditions)
    {
        for (var i = 0; i < current.Length; i++)
        {
            current[i] = sources[i] >= 0 && double.IsNaN(given[i]) ? conditions[sources[i]] : given[i];
        }

        sampler.SetParameters(current);
        return sampler;
    }

    /// <summary>Draws lifetimes, given that they lie between an entry and a cutoff.</summary>
    /// <param name="range">Infinite where there is no limit.</param>
    /// <param name="groupSize">Each lifetime is the shortest of so many.</param>
    public void Draw(
        ReadOnlySpan<double> conditions,
        Bounds range,
        int groupSize,
        RandomStream random,
        Span<double> values
    )
    {
        At(conditions);
        var entering = double.IsFinite(range.Lower) ? sampler.LogSurvival(range.Lower) : 0;
        var mass = double.IsFinite(range.Upper) ? -ScalarMath.Expm1(sampler.LogSurvival(range.Upper) - entering) : 1;
        foreach (ref var value in values)
        {
            var uniform = random.NextDouble();
            value = entering + ((mass == 1 ? Elementary.Log(uniform) : ScalarMath.Log1p(-mass * uniform)) / groupSize);
        }

        sampler.Invert(values, fromAbove: true);
    }

    /// <summary>Draws the cause of a failure at a known time, or 0 for the share that is masked.</summary>
    public double DrawCause(ReadOnlySpan<double> conditions, double time, Masking masking, RandomStream random)
    {
        if (masking.Share > 0 && random.NextDouble() < masking.Share)
        {
            return 0;
        }

        At(conditions);
        Span<double> inputs = stackalloc double[1 + current.Length];
        inputs[0] = time;
        current.CopyTo(inputs[1..]);
        Span<double> shares = stackalloc double[family.Causes];
        (causes ??= CompileShares()).Evaluate(inputs, shares);
        var cause = 1;
        var rest = random.NextDouble();
        while (cause < shares.Length && (rest -= shares[cause - 1]) > 0)
        {
            cause++;
        }

        return masking.Report(cause, random);
    }

    private ScalarProgram CompileShares()
    {
        var x = family.X;
        var p = family.Variables;
        var densities = Enumerable
            .Range(1, family.Causes)
            .Select(cause => family.LogCauseDensity(cause, x, p))
            .ToList();
        var total = densities.Aggregate(Formula.LogAddExp);
        return new([x, .. p], [.. densities.Select(density => Formula.Exp(density - total))]);
    }
}
