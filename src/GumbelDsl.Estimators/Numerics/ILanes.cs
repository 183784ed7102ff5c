namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Eight doubles worked on at once. All implementations use only correctly rounded operations, so they give the same
/// bits, and no lane ever depends on its neighbours. Comparisons give masks for <see cref="Select"/>.
/// </summary>
internal interface ILanes<T>
    where T : struct, ILanes<T>
{
    static abstract implicit operator T(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator -(T a);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator ^(T a, T b);

    static abstract T operator <(T a, T b);

    static abstract T operator >(T a, T b);

    static abstract T operator <=(T a, T b);

    static abstract T operator >=(T a, T b);

    static abstract T Equal(T a, T b);

    static abstract T Select(T mask, T a, T b);

    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Sqrt(T a);

    static abstract T Abs(T a);

    static abstract T AddBits(T a, T b);

    static abstract T ShiftLeft(T a, int bits);

    static abstract T ShiftRight(T a, int bits);
}
