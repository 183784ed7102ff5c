using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>
/// Limits that a quantity is known to stay within. They may be wider than its true range, never narrower.
/// </summary>
internal readonly record struct Bounds(double Lower, double Upper)
{
    public static Bounds Real => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Bounds Positive => new(0, double.PositiveInfinity);

    public static Bounds Negative => new(double.NegativeInfinity, 0);

    public static Bounds Unit => new(0, 1);

    public bool IsNonNegative => Lower >= 0;

    public bool IsNonPositive => Upper <= 0;

    /// <summary>1 or -1 for a quantity that is never on the other side of zero; otherwise 0.</summary>
    public int Sign =>
        this switch
        {
            { IsNonNegative: true } => 1,
            { IsNonPositive: true } => -1,
            _ => 0,
        };

    public bool HasInside(double value) => value > Lower && value < Upper;

    public bool Contains(double value) => value >= Lower && value <= Upper;

    public Bounds Intersect(Bounds other) => new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper));

    /// <summary>Maps the inside onto the whole line: the identity, a log or a logit.</summary>
    public double ToLine(double value) =>
        (double.IsFinite(Lower), double.IsFinite(Upper)) switch
        {
            (true, true) => Elementary.Log((value - Lower) / (Upper - value)),
            (true, false) => Elementary.Log(value - Lower),
            (false, true) => -Elementary.Log(Upper - value),
            _ => value,
        };

    public double FromLine(double position) =>
        (double.IsFinite(Lower), double.IsFinite(Upper)) switch
        {
            (true, true) => Lower + ((Upper - Lower) / (1 + Elementary.Exp(-position))),
            (true, false) => Lower + Elementary.Exp(position),
            (false, true) => Upper - Elementary.Exp(-position),
            _ => position,
        };

    public Formula ToLine(Formula value) => ToLine(value, Lower, Upper);

    public Formula FromLine(Formula position) => FromLine(position, Lower, Upper).Value;

    public static Formula ToLine(Formula value, Formula lower, Formula upper) =>
        (lower.IsInfinite, upper.IsInfinite) switch
        {
            (false, false) => Formula.Log(value - lower) - Formula.Log(upper - value),
            (false, true) => Formula.Log(value - lower),
            (true, false) => -Formula.Log(upper - value),
            _ => value,
        };

    public static (Formula Value, Formula LogSlope) FromLine(Formula position, Formula lower, Formula upper) =>
        (lower.IsInfinite, upper.IsInfinite) switch
        {
            (false, false) => (
                lower + ((upper - lower) * Formula.Exp(-Formula.Softplus(-position))),
                Formula.Log(upper - lower) - Formula.Softplus(position) - Formula.Softplus(-position)
            ),
            (false, true) => (lower + Formula.Exp(position), position),
            (true, false) => (upper - Formula.Exp(-position), -position),
            _ => (position, 0),
        };
}
