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

    // Only a lowered formula holds these.
    MultiplyAdd,
    Odds,
}

/// <summary>Something to be done with whichever lane operator an operation has.</summary>
internal interface IOperatorUser<out TResult>
{
    TResult Use<TOperator>()
        where TOperator : ILaneOperator;
}

internal static class Operations
{
    /// <summary>Roughly, its primitive operations.</summary>
    public static int Cost(this Operation operation) =>
        operation switch
        {
            Operation.Exp or Operation.Expm1 => 20,
            Operation.Log or Operation.Log1p => 32,
            Operation.Log1mExp or Operation.Softplus or Operation.LogAddExp or Operation.Call => 55,
            _ => 1,
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TResult OnLanes<TUser, TResult>(this Operation operation, TUser user)
        where TUser : IOperatorUser<TResult>, allows ref struct =>
        operation switch
        {
            Operation.Add => user.Use<LaneOperators.Add>(),
            Operation.Subtract => user.Use<LaneOperators.Subtract>(),
            Operation.Multiply => user.Use<LaneOperators.Multiply>(),
            Operation.Divide => user.Use<LaneOperators.Divide>(),
            Operation.Negate => user.Use<LaneOperators.Negate>(),
            Operation.Exp => user.Use<LaneOperators.Exp>(),
            Operation.Log => user.Use<LaneOperators.Log>(),
            Operation.Expm1 => user.Use<LaneOperators.Expm1>(),
            Operation.Log1p => user.Use<LaneOperators.Log1p>(),
            Operation.Log1mExp => user.Use<LaneOperators.Log1mExp>(),
            Operation.Softplus => user.Use<LaneOperators.Softplus>(),
            Operation.LogAddExp => user.Use<LaneOperators.LogAddExp>(),
            Operation.MultiplyAdd => user.Use<LaneOperators.MultiplyAdd>(),
            Operation.Odds => user.Use<LaneOperators.Odds>(),
            Operation.Sqrt => user.Use<LaneOperators.Sqrt>(),
            Operation.Abs => user.Use<LaneOperators.Abs>(),
            Operation.Less => user.Use<LaneOperators.Less>(),
            Operation.LessOrEqual => user.Use<LaneOperators.LessOrEqual>(),
            _ => user.Use<LaneOperators.Select>(),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Apply(this Operation operation, double a, double b, double c) =>
        operation switch
        {
            Operation.Add => a + b,
            Operation.Subtract => a - b,
            Operation.Multiply => a * b,
            Operation.Divide => a / b,
            Operation.Negate => -a,
            Operation.Exp => Elementary.Exp(a),
            Operation.Log => Elementary.Log(a),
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
