using System.Runtime.CompilerServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>The elementary operations, as operators for <see cref="LaneLoops"/>. Truth is 1 and falsehood 0.</summary>
internal static class LaneOperators
{
    public readonly struct Add : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => a + b;
    }

    public readonly struct Subtract : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => a - b;
    }

    public readonly struct Multiply : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => a * b;
    }

    public readonly struct Divide : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => a / b;
    }

    public readonly struct Negate : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => -a;
    }

    public readonly struct Exp : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => LaneMath.Exp(a);
    }

    public readonly struct Log : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => LaneMath.Log(a);
    }

    public readonly struct Expm1 : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => LaneMath.Expm1(a);
    }

    public readonly struct Log1p : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => LaneMath.Log1p(a);
    }

    public readonly struct Log1mExp : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => LaneMath.Log1mExp(a);
    }

    public readonly struct Softplus : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => LaneMath.Softplus(a);
    }

    public readonly struct LogAddExp : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => LaneMath.LogAddExp(a, b);
    }

    public readonly struct MultiplyAdd : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => T.MultiplyAdd(a, b, c);
    }

    /// <summary>exp(a) / (1 - exp(a)), for a at or below zero.</summary>
    public readonly struct Odds : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c)
        {
            LaneMath.ExpAndComplement(a, out var exp, out var complement);
            return T.Select(a > 0.0, double.NaN, exp / complement);
        }
    }

    public readonly struct Sqrt : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => T.Sqrt(a);
    }

    public readonly struct Abs : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => T.Abs(a);
    }

    public readonly struct Less : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => (a < b) & 1.0;
    }

    public readonly struct LessOrEqual : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => (a <= b) & 1.0;
    }

    public readonly struct Select : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => T.Select(a > 0.0, b, c);
    }
}
