using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>The numbers enter fingerprints of saved work: add new ones at the end.</summary>
internal enum Operation
{
    Constant,
    Variable,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Exp,
    Log,
    Expm1,
    Log1p,
    Log1mExp,
    Softplus,
    Sqrt,
    Abs,
    Less,
    LessOrEqual,
    Select,
    Call,
    LogAddExp,
}

internal static class Operations
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Apply(this Operation operation, double a, double b, double c) =>
        operation switch
        {
            Operation.Add => a + b,
            Operation.Subtract => a - b,
            Operation.Multiply => a * b,
            Operation.Divide => a / b,
            Operation.Negate => -a,
            Operation.Exp => Math.Exp(a),
            Operation.Log => Math.Log(a),
            Operation.Expm1 => ScalarMath.Expm1(a),
            Operation.Log1p => ScalarMath.Log1p(a),
            Operation.Log1mExp => ScalarMath.Log1mExp(a),
            Operation.Softplus => ScalarMath.Softplus(a),
            Operation.LogAddExp => ScalarMath.LogAddExp(a, b),
            Operation.Sqrt => Math.Sqrt(a),
            Operation.Abs => Math.Abs(a),
            Operation.Less => a < b ? 1 : 0,
            Operation.LessOrEqual => a <= b ? 1 : 0,
            Operation.Select => a > 0 ? b : c,
            _ => double.NaN,
        };
}
