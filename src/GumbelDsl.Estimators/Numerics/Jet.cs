using System.Runtime.CompilerServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>Numbers that carry their derivatives, one at a time or in lanes.</summary>
internal interface IJet<T>
    where T : IJet<T>
{
    static abstract T operator +(T a, T b);

    static abstract T operator *(T a, T b);

    T Plus(double constant);

    T Scaled(double factor);

    T Reciprocal();

    T Sqrt();
}

/// <summary>Lets one series be summed with its derivatives or, much faster, without.</summary>
internal interface IDifferentiable<T>
    where T : IDifferentiable<T>
{
    double Value { get; }

    /// <summary>The size of the derivatives.</summary>
    double Steepness { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T Constant(double value);

    T Reciprocal();
}

internal readonly record struct Plain(double Value) : IDifferentiable<Plain>
{
    public double Steepness => 0;

    public static Plain operator +(Plain a, Plain b) => new(a.Value + b.Value);

    public static Plain operator -(Plain a, Plain b) => new(a.Value - b.Value);

    public static Plain operator *(Plain a, Plain b) => new(a.Value * b.Value);

    public static Plain Constant(double value) => new(value);

    public Plain Reciprocal() => new(1 / Value);
}

/// <summary>A value with its first three derivatives.</summary>
internal readonly record struct Jet(double Value, double First = 0, double Second = 0, double Third = 0)
    : IDifferentiable<Jet>,
        IJet<Jet>
{
    public double Steepness => Math.Abs(First) + Math.Abs(Second);

    public double this[int order] =>
        order switch
        {
            0 => Value,
            1 => First,
            2 => Second,
            _ => Third,
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Jet operator +(Jet a, Jet b) =>
        new(a.Value + b.Value, a.First + b.First, a.Second + b.Second, a.Third + b.Third);

    public static Jet operator -(Jet a, Jet b) =>
        new(a.Value - b.Value, a.First - b.First, a.Second - b.Second, a.Third - b.Third);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Jet operator *(Jet a, Jet b) =>
        new(
            a.Value * b.Value,
            (a.First * b.Value) + (a.Value * b.First),
            (a.Second * b.Value) + (2 * a.First * b.First) + (a.Value * b.Second),
            (a.Third * b.Value) + (3 * ((a.Second * b.First) + (a.First * b.Second))) + (a.Value * b.Third)
        );

    public static Jet Constant(double value) => new(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Jet Reciprocal()
    {
        var r = 1 / Value;
        return Scaled(r).Compose(r, -r, 2 * r, -6 * r);
    }

    public Jet Log() => Scaled(1 / Value).Compose(Elementary.Log(Value), 1, -1, 2);

    public Jet Sqrt()
    {
        var root = Math.Sqrt(Value);
        return Compose(root, 0.5 / root, -0.25 / root / Value, 0.375 / root / Value / Value);
    }

    /// <param name="coefficients">From the constant upward.</param>
    public Jet Polynomial(ReadOnlySpan<double> coefficients)
    {
        Jet sum = default;
        for (var k = coefficients.Length - 1; k >= 0; k--)
        {
            sum = (sum * this) + Constant(coefficients[k]);
        }

        return sum;
    }

    public Jet Log1mExp()
    {
        var odds = 1 / ScalarMath.Expm1(-Value);
        return Compose(ScalarMath.Log1mExp(Value), -odds, -odds * (1 + odds), -odds * (1 + odds) * (1 + (2 * odds)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Jet Scaled(double factor) => new(Value * factor, First * factor, Second * factor, Third * factor);

    public Jet Plus(double constant) => this with { Value = Value + constant };

    /// <summary>A function of this, given its value and first three derivatives here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Jet Compose(double f, double f1, double f2, double f3) =>
        new(
            f,
            f1 * First,
            (f2 * First * First) + (f1 * Second),
            (f3 * First * First * First) + (3 * f2 * First * Second) + (f1 * Third)
        );
}
