using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>What a target reads from a survival curve that assumes no family.</summary>
internal enum CurveReading
{
    Survival,
    Quantile,
    RestrictedMean,

    /// <summary>A density or a moment, which such a curve does not give.</summary>
    Other,
}

/// <summary>
/// The survival curve of the rows that have certain conditions. Its formulas only name what is to be read.
/// </summary>
internal sealed class ObservedCurve(string[] conditions)
    : Family(
        "the observed curve",
        "",
        Bounds.Real,
        Array.ConvertAll(conditions, name => new Parameter(name, Bounds.Real, IsCondition: true))
    )
{
    /// <summary>Stands for the sample, so that no reading is taken for a constant.</summary>
    public static Formula Rows { get; } = Formula.Variable("the observed rows");

    public override string Key => $"{Name} by {ParametersKey}";

    public override Formula[] Definition => [];

    public override Formula LogDensity(Formula x, Formula[] p) => Read(CurveReading.Other, x, p);

    public override Formula LogCdf(Formula x, Formula[] p) => Formula.Log(1 - Read(CurveReading.Survival, x, p));

    public override Formula LogSurvival(Formula x, Formula[] p) => Formula.Log(Read(CurveReading.Survival, x, p));

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        Read(CurveReading.Quantile, Formula.Exp(logBelow), p);

    public override Formula RestrictedMean(Formula until, Formula[] p) => Read(CurveReading.RestrictedMean, until, p);

    public override Formula Expect(Func<Formula, Formula> function, Piece range, Formula[] breaks, Formula[] p) =>
        Read(CurveReading.Other, 0, p);

    private static Formula Read(CurveReading kind, Formula at, Formula[] p) =>
        Formula.Call(new Reading(kind), [Rows, at, .. p]);

    /// <summary>Its arguments are <see cref="Rows"/>, the place at which to read, and the conditions.</summary>
    public sealed class Reading(CurveReading kind) : ScalarFunction($"observed {kind}", Bounds.Real)
    {
        public CurveReading Kind => kind;

        public override double Evaluate(ReadOnlySpan<double> arguments) => double.NaN;

        public override Formula Partial(int index, Formula[] arguments) => double.NaN;
    }
}
