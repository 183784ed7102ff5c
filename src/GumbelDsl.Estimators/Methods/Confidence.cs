using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Methods;

/// <summary>Which ends an interval has.</summary>
internal enum Sides
{
    Both,
    Lower,
    Upper,
}

/// <summary>What every interval of an analysis is to cover.</summary>
internal sealed record Confidence(double Level, Sides Sides = Sides.Both)
{
    public static Confidence Usual { get; } = new(0.95);

    /// <summary>The chance that is left beyond each end that it has.</summary>
    public double Tail => Sides == Sides.Both ? (1 - Level) / 2 : 1 - Level;

    /// <summary>The normal quantile that leaves <see cref="Tail"/> above it.</summary>
    public double Z { get; } = -NormalMath.Quantile(Sides == Sides.Both ? (1 - Level) / 2 : 1 - Level);

    public bool HasLower => Sides != Sides.Upper;

    public bool HasUpper => Sides != Sides.Lower;

    /// <summary>The level of the interval with equal tails that has the same ends.</summary>
    public double LevelOfBothEnds => Sides == Sides.Both ? Level : (2 * Level) - 1;

    /// <summary>The same level with both ends, as a plot's bands have.</summary>
    public Confidence TwoSided => new(Level);

    /// <summary>An interval with these ends, of which one that is not asked for is left open.</summary>
    public Finding Between(double lower, double upper) =>
        Finding.Interval(HasLower ? lower : double.NegativeInfinity, HasUpper ? upper : double.PositiveInfinity);

    /// <summary>Whether a measure is of the end that is left open, or needs it.</summary>
    public bool Lacks(Measure measure) =>
        measure switch
        {
            Measure.Lower => !HasLower,
            Measure.Upper => !HasUpper,
            Measure.Length => Sides != Sides.Both,
            _ => false,
        };
}
