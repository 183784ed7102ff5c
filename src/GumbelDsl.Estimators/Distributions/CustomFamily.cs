using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>A user's formulas, in <see cref="CustomFamily.XOn"/>, <see cref="CustomFamily.Probability"/> and the parameters' variables.</summary>
internal sealed record CustomFormulas(
    Formula? Cdf,
    Formula? Survival,
    Formula? Density = null,
    Formula? Quantile = null,
    double[]? Start = null
);

/// <summary>A family derived from a user's CDF or survival function.</summary>
internal sealed class CustomFamily : Family
{
    private const int MostGuesses = 1500;

    private static readonly Formula LogBelow = Variable("log below", Bounds.Negative),
        LogAbove = Variable("log above", Bounds.Negative);

    private readonly Formula logCdf,
        logSurvival,
        logDensity;
    private readonly Formula? quantile;

    public CustomFamily(string name, Bounds support, Parameter[] parameters, CustomFormulas given)
        : base(name, "", support, parameters)
    {
        Given = given;
        Formula below = Log(given.Cdf ?? (1 - given.Survival!)),
            above = Log(given.Survival ?? (1 - given.Cdf!));

        // The shorter log is the tail that the formula really describes; the other is best had from it.
        var fromBelow = Size(below) < Size(above);
        var simple = fromBelow ? below : above;
        var other = fromBelow ? above : below;
        other =
            other.Operation == Operation.Log1p && (given.Cdf is null || given.Survival is null) && !HasCall(simple)
                ? Log1mExp(simple)
                : other;
        (logCdf, logSurvival) = fromBelow ? (simple, other) : (other, simple);
        DerivedLogDensity = DensityFromTail(simple, fromBelow ? 1 : -1);
        logDensity = given.Density is null ? DerivedLogDensity : Log(given.Density);
        quantile = given.Quantile?.Substitute([Probability], [Exp(LogBelow)])
            ?? simple.SolveFor(X, fromBelow ? LogBelow : LogAbove);
        Key =
            $"model {string.Join(',', Variables.AsEnumerable())} {X} {logCdf} {logSurvival} {logDensity} {quantile} {string.Join(',', (given.Start ?? []).Select(value => (Formula)value))}";
    }

    public static Formula Probability { get; } = Variable("p", Bounds.Unit);

    public CustomFormulas Given { get; }

    /// <summary>The log density that the CDF implies, whether or not a density was given.</summary>
    public Formula DerivedLogDensity { get; }

    public override string Key { get; }

    public static Formula XOn(Bounds support) => Variable("x", support);

    public override Formula LogDensity(Formula x, Formula[] p) => At(logDensity, x, p);

    public override Formula LogCdf(Formula x, Formula[] p) => At(logCdf, x, p);

    public override Formula LogSurvival(Formula x, Formula[] p) => At(logSurvival, x, p);

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        quantile?.Substitute([LogBelow, LogAbove, .. Variables], [logBelow, logAbove, .. p])
        ?? base.Quantile(logBelow, logAbove, p);

    /// <summary>Nothing is known of what a parameter means, so each is tried as a shape, a scale, a rate and a location.</summary>
    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        if (Given.Start is { } start && attempt-- == 0)
        {
            start.CopyTo(p);
            return true;
        }

        double typical = data.Typical,
            steep = 1 / data.LogDeviation,
            gentle = 1 / (1 + Math.Abs(data.LogMean));
        ReadOnlySpan<double> positive =
        [
            1,
            0.3,
            3,
            steep,
            0.5 * gentle,
            typical,
            1 / typical,
            data.Deviation,
            1 / data.Deviation,
            Math.Pow(typical, steep),
            Math.Pow(typical, -steep),
            0.02,
        ];
        ReadOnlySpan<double> real =
        [
            0.1,
            -0.1,
            1,
            -1,
            data.Mean,
            data.LogMean,
            -data.LogMean,
            data.Mean - (2 * data.Deviation),
            data.Mean / data.Deviation,
            -data.Mean / data.Deviation,
        ];
        ReadOnlySpan<double> unit = [0.5, 0.1, 0.9];
        long combinations = 1;
        foreach (var parameter in Parameters)
        {
            combinations *=
                parameter.Domain == Bounds.Real ? real.Length
                : parameter.Domain == Bounds.Unit ? unit.Length
                : positive.Length;
        }

        var code = combinations <= MostGuesses || attempt == 0 ? (ulong)attempt : StreamKey.Mix((ulong)attempt);
        for (var i = 0; i < p.Length; i++)
        {
            var choices =
                Parameters[i].Domain == Bounds.Real ? real
                : Parameters[i].Domain == Bounds.Unit ? unit
                : positive;
            p[i] = choices[(int)(code % (ulong)choices.Length)];
            code /= (ulong)choices.Length;
        }

        return attempt < Math.Min(combinations, MostGuesses);
    }

    private static int Size(Formula formula) => Nodes(formula).Count;

    private static bool HasCall(Formula formula) => Nodes(formula).Exists(node => node.Function is NumericFunction);

    private Formula DensityFromTail(Formula logTail, int sign) =>
        logTail.Operation switch
        {
            Operation.Select => Select(
                logTail.Operands[0],
                DensityFromTail(logTail.Operands[1], sign),
                DensityFromTail(logTail.Operands[2], sign)
            ),
            Operation.Log => Log(sign * logTail.Operands[0].Derivative(X)),
            Operation.Log1p => Log(sign * logTail.Operands[0].Derivative(X)),
            _ => logTail + Log(sign * logTail.Derivative(X)),
        };

    private Formula At(Formula formula, Formula x, Formula[] p) => formula.Substitute([X, .. Variables], [x, .. p]);
}
