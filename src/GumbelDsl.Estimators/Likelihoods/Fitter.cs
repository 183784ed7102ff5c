namespace GumbelDsl.Estimators.Likelihoods;

/// <summary>Maximises a model's likelihood, one sample after another, without allocating. One instance serves one thread.</summary>
internal sealed class Fitter(Model model)
{
    private readonly Coordinates coordinates = model.Coordinates;
    private readonly SupportedRows supported = new(model.Family.Support);
    private readonly NewtonAscent newton = new(model.Coordinates.Logarithmic);
    private StartSearch? search;

    public Model Model { get; } = model;

    /// <summary>Still holds the sample after a fit.</summary>
    public Likelihood Likelihood { get; } = model.Coordinates.CreateLikelihood();

    /// <summary>The maximum, as a point of the model's <see cref="Coordinates"/>.</summary>
    public double[] Point { get; } = new double[model.Size + Coordinates.ContextSize];

    public double[] Parameters { get; } = new double[model.Size];

    /// <summary>The F with F·Fᵀ the inverse of the observed information, in working coordinates.</summary>
    public double[] Factor => newton.Factor;

    /// <summary>The maximum of <see cref="Likelihood"/>'s own values.</summary>
    public double Peak => newton.Value;

    public double LogLikelihood => newton.Value + Likelihood.Constant + supported.LogOffset;

    /// <summary>Whether the likelihood was seen to climb above this maximum elsewhere, toward an edge.</summary>
    public bool IsOnlyLocal { get; private set; }

    /// <param name="sample">The data.</param>
    /// <param name="hint">Parameters to try first, or none. If they lead nowhere the search starts afresh.</param>
    /// <returns>Null, or why there is no estimate.</returns>
    public string? Fit(Sample sample, ReadOnlySpan<double> hint = default)
    {
        IsOnlyLocal = false;
        if (!supported.Load(sample))
        {
            return SupportedRows.Outside;
        }

        var rows = supported.Rows;
        var concave = Likelihood is LocationScaleLikelihood;
        var obstacle = Model.Size == 0 ? null : Existence.OneSided(rows);
        if (obstacle is not null && (Model.Size > 1 || rows.RowCount == 0))
        {
            return obstacle;
        }

        var degenerate =
            Model.Family.CanCollapse && Model.Size == Model.FixedValues.Length ? Existence.Collapse(rows) : null;
        degenerate ??= concave && Model.Size == 2 ? Existence.Dissolution(rows, Model.Family.Support) : null;
        if (degenerate is not null)
        {
            return degenerate;
        }

        Likelihood.Load(rows);
        (Point[^2], Point[^1]) = (Likelihood.Centre, Likelihood.Spread);
        var ascent = hint.IsEmpty ? Ascent.BadStart : AscendFrom(hint);
        ascent = ascent == Ascent.Found ? ascent : AscendAfresh(rows);
        if (ascent != Ascent.Found)
        {
            return obstacle
                ?? (Model.Size > 1 ? Existence.Collapse(rows) : null)
                ?? (
                    ascent == Ascent.Ridge || concave ? Existence.Ridge
                    : ascent == Ascent.Blocked ? Existence.Blocked
                    : Existence.NoStart
                );
        }

        coordinates.ToNatural.Evaluate(Point, Parameters);
        for (var i = 0; i < Parameters.Length; i++)
        {
            if (!Model.Free[i].Domain.HasInside(Parameters[i]))
            {
                return Existence.Overflow;
            }
        }

        return null;
    }

    /// <summary>The delta method: the standard error of a function with this gradient in working coordinates.</summary>
    public double StandardError(ReadOnlySpan<double> gradient)
    {
        Span<double> whitened = stackalloc double[gradient.Length];
        SmallMatrix.MultiplyTransposed(Factor, gradient, whitened);
        return SmallMatrix.Norm(whitened);
    }

    private Ascent AscendFrom(ReadOnlySpan<double> parameters)
    {
        Span<double> inputs = stackalloc double[Point.Length];
        Point.CopyTo(inputs);
        parameters.CopyTo(inputs);
        coordinates.ToWorking.Evaluate(inputs, Point);
        return newton.Maximise(Likelihood, Point.AsSpan(0, Model.Size));
    }

    private Ascent AscendAfresh(Sample rows)
    {
        var working = Point.AsSpan(0, Model.Size);
        if (Likelihood is LocationScaleLikelihood concave)
        {
            concave.Start(working);
            return newton.Maximise(Likelihood, working);
        }

        search ??= new(Model);
        var ascent = search.Run(rows, working);
        IsOnlyLocal = search.SawHigherEdge;
        return ascent == Ascent.BadStart || (ascent != Ascent.Found && !search.Thinned)
            ? ascent
            : newton.Maximise(Likelihood, working);
    }
}
