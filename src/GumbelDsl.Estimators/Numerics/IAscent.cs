namespace GumbelDsl.Estimators.Numerics;

internal interface IObjective
{
    /// <summary>
    /// The value, with its gradient and Hessian. A point outside the domain gives a value that is not finite.
    /// </summary>
    double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian);

    /// <summary>The value alone. The other arguments are room that it may use.</summary>
    double Height(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian) =>
        Evaluate(point, gradient, hessian);
}

internal enum Ascent
{
    /// <summary>A local maximum.</summary>
    Found,

    /// <summary>The value levels off, or keeps rising, as the point runs away.</summary>
    Ridge,

    /// <summary>No step rises although the slope is not zero.</summary>
    Blocked,

    /// <summary>The value grows without limit toward a finite point.</summary>
    Unbounded,

    BadStart,

    /// <summary>
    /// It came onto one of the <see cref="SearchPaths"/> that it was given, and would end as that did.
    /// </summary>
    Retraced,
}

/// <summary>A way of climbing an objective.</summary>
internal interface IAscent
{
    /// <summary>At a smooth maximum, the F with F·Fᵀ the inverse of minus the Hessian.</summary>
    double[] Factor { get; }

    double Value { get; }

    /// <summary>After a ridge, whether <see cref="Value"/> is all but its limit.</summary>
    bool HasLevelledOff { get; }

    Ascent Maximise(IObjective objective, Span<double> point);

    /// <summary>The same, but it may end as on a ridge after so many steps at which it has levelled off.</summary>
    Ascent Maximise(IObjective objective, Span<double> point, int longestCrawl) => Maximise(objective, point);
}
