using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>The bounds of an operation's result, from those of its operands.</summary>
internal static class IntervalArithmetic
{
    public static Bounds Of(Operation operation, Formula[] operands)
    {
        var a = operands[0].Bounds;
        var b = operands[^1].Bounds;
        var (lower, upper) = operation switch
        {
            Operation.Add => new(a.Lower + b.Lower, a.Upper + b.Upper),
            Operation.Subtract => new(a.Lower - b.Upper, a.Upper - b.Lower),
            Operation.Multiply when operands[0].Equals(operands[1]) => Product(a, b).Intersect(Bounds.Positive),
            Operation.Multiply => Product(a, b),
            Operation.Divide when b.IsNonNegative => Product(a, new(1 / b.Upper, 1 / Math.Abs(b.Lower))),
            Operation.Divide when b.IsNonPositive => Product(a, new(-1 / Math.Abs(b.Upper), 1 / b.Lower)),
            Operation.Divide => Bounds.Real,
            Operation.Negate => new(-a.Upper, -a.Lower),
            Operation.Abs => new(0, Math.Max(-a.Lower, a.Upper)),
            Operation.Sqrt => new(Math.Sqrt(Math.Max(a.Lower, 0)), Math.Sqrt(a.Upper)),
            Operation.Log1mExp => new(ScalarMath.Log1mExp(a.Upper), ScalarMath.Log1mExp(a.Lower)),
            Operation.LogAddExp => new(ScalarMath.LogAddExp(a.Lower, b.Lower), ScalarMath.LogAddExp(a.Upper, b.Upper)),
            Operation.Less or Operation.LessOrEqual => Bounds.Unit,
            Operation.Select => OfChoice(operands[0], operands[1], operands[2]),
            _ => new Bounds(operation.Apply(a.Lower, 0, 0), operation.Apply(a.Upper, 0, 0)),
        };
        return new(
            double.IsNaN(lower) ? double.NegativeInfinity : lower,
            double.IsNaN(upper) ? double.PositiveInfinity : upper
        );
    }

    private static Bounds OfChoice(Formula condition, Formula then, Formula otherwise)
    {
        var a = then.Bounds;
        var b = otherwise.Bounds;
        var isMin = condition is { Operation: Operation.Less } && condition.Operands.SequenceEqual([then, otherwise]);
        var isMax = condition is { Operation: Operation.Less } && condition.Operands.SequenceEqual([otherwise, then]);
        return new(
            isMax ? Math.Max(a.Lower, b.Lower) : Math.Min(a.Lower, b.Lower),
            isMin ? Math.Min(a.Upper, b.Upper) : Math.Max(a.Upper, b.Upper)
        );
    }

    private static Bounds Product(Bounds a, Bounds b)
    {
        static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;
        var lowLow = Times(a.Lower, b.Lower);
        var lowHigh = Times(a.Lower, b.Upper);
        var highLow = Times(a.Upper, b.Lower);
        var highHigh = Times(a.Upper, b.Upper);
        return new(
            Math.Min(Math.Min(lowLow, lowHigh), Math.Min(highLow, highHigh)),
            double.MaxNumber(double.MaxNumber(lowLow, lowHigh), double.MaxNumber(highLow, highHigh))
        );
    }
}
