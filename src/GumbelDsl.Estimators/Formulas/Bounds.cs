namespace GumbelDsl.Estimators.Formulas;

/// <summary>Limits that a quantity is known to stay within. They may be wider than its true range, never narrower.</summary>
internal readonly record struct Bounds(double Lower, double Upper)
{
    public static Bounds Real => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Bounds Positive => new(0, double.PositiveInfinity);

    public static Bounds Negative => new(double.NegativeInfinity, 0);

    public static Bounds Unit => new(0, 1);

    public bool IsPositive => Lower >= 0;

    public bool IsNegative => Upper <= 0;

    /// <summary>1 or -1 for a quantity that is never on the other side of zero; otherwise 0.</summary>
    public int Sign =>
        IsPositive ? 1
        : IsNegative ? -1
        : 0;

    public bool HasInside(double value) => value > Lower && value < Upper;

    public bool Contains(double value) => value >= Lower && value <= Upper;

    public Bounds Intersect(Bounds other) => new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper));

    /// <summary>Maps the inside onto the whole line: the identity, a log or a logit.</summary>
    public double ToLine(double value) =>
        (double.IsFinite(Lower), double.IsFinite(Upper)) switch
        {
            (true, true) => Math.Log((value - Lower) / (Upper - value)),
            (true, false) => Math.Log(value - Lower),
            (false, true) => -Math.Log(Upper - value),
            _ => value,
        };

    public double FromLine(double position) =>
        (double.IsFinite(Lower), double.IsFinite(Upper)) switch
        {
            (true, true) => Lower + ((Upper - Lower) / (1 + Math.Exp(-position))),
            (true, false) => Lower + Math.Exp(position),
            (false, true) => Upper - Math.Exp(-position),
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

    /// <summary>Interval arithmetic.</summary>
    public static Bounds Of(Operation operation, Formula[] operands)
    {
        var a = operands[0].Bounds;
        var b = operands[^1].Bounds;
        var result = operation switch
        {
            Operation.Add => new(a.Lower + b.Lower, a.Upper + b.Upper),
            Operation.Subtract => new(a.Lower - b.Upper, a.Upper - b.Lower),
            Operation.Multiply when operands[0].Equals(operands[1]) => Product(a, b).Intersect(Positive),
            Operation.Multiply => Product(a, b),
            Operation.Divide when b.IsPositive => Product(a, new(1 / b.Upper, 1 / Math.Abs(b.Lower))),
            Operation.Divide when b.IsNegative => Product(a, new(-1 / Math.Abs(b.Upper), 1 / b.Lower)),
            Operation.Divide => Real,
            Operation.Negate => new(-a.Upper, -a.Lower),
            Operation.Abs => new(0, Math.Max(-a.Lower, a.Upper)),
            Operation.Sqrt => new(Math.Sqrt(Math.Max(a.Lower, 0)), Math.Sqrt(a.Upper)),
            Operation.Log1mExp => new(ScalarMath.Log1mExp(a.Upper), ScalarMath.Log1mExp(a.Lower)),
            Operation.LogAddExp => new(ScalarMath.LogAddExp(a.Lower, b.Lower), ScalarMath.LogAddExp(a.Upper, b.Upper)),
            Operation.Less or Operation.LessOrEqual => Unit,
            Operation.Select
                when operands[0] is { Operation: Operation.Less, Operands: [var x, var y] }
                    && x.Equals(operands[1])
                    && y.Equals(operands[2]) => new(
                Math.Min(x.Bounds.Lower, b.Lower),
                Math.Min(x.Bounds.Upper, b.Upper)
            ),
            Operation.Select
                when operands[0] is { Operation: Operation.Less, Operands: [var x, var y] }
                    && y.Equals(operands[1])
                    && x.Equals(operands[2]) => new(
                Math.Max(y.Bounds.Lower, b.Lower),
                Math.Max(y.Bounds.Upper, b.Upper)
            ),
            Operation.Select => new(
                Math.Min(operands[1].Bounds.Lower, b.Lower),
                Math.Max(operands[1].Bounds.Upper, b.Upper)
            ),
            _ => new Bounds(operation.Apply(a.Lower, 0, 0), operation.Apply(a.Upper, 0, 0)),
        };
        return new(
            double.IsNaN(result.Lower) ? Real.Lower : result.Lower,
            double.IsNaN(result.Upper) ? Real.Upper : result.Upper
        );
    }

    private static Bounds Product(Bounds a, Bounds b)
    {
        static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;
        double[] corners =
        [
            Times(a.Lower, b.Lower),
            Times(a.Lower, b.Upper),
            Times(a.Upper, b.Lower),
            Times(a.Upper, b.Upper),
        ];
        Array.Sort(corners);
        return new(corners[0], corners[3]);
    }
}
