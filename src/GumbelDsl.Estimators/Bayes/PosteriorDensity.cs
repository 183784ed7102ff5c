namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// The log posterior density, up to a constant, at eight points at once. The lanes may hold different samples, as when chains
/// run side by side, or copies of one, as on a grid. One instance serves one thread.
/// </summary>
internal sealed class PosteriorDensity
{
    private readonly RowMachine head;
    private readonly LikelihoodSums rows;
    private readonly ExtremeValueSum? factored;
    private readonly SupportedRows[] supported;
    private readonly Sample[] samples = new Sample[Lanes.Width];
    private readonly Lanes[] inputs;
    private bool hasOtherRows;

    public PosteriorDensity(PosteriorForm form)
    {
        var family = form.Model.Family;
        var arguments = form.Model.ArgumentsFor(form.Parameters);
        Form = form;
        rows = new(new LikelihoodPrograms(family, arguments, form.Inputs, row => [row]));
        supported = Array.ConvertAll(samples, _ => new SupportedRows(family.Support));
        Mixtures = Array.ConvertAll(form.Mixtures, mixture => new PriorMixture(
            form.Inputs,
            form.Prior.Context,
            mixture.Hyper,
            [mixture.LogDensity]
        ));
        factored = family is LocationScaleFamily { Shape: StandardShape.SmallestExtreme } extreme ? new(extreme) : null;
        Formula[] all = [.. form.Inputs, .. ExtremeValueSum.Statistics];
        head = new(new RowProgram(all, [], factored?.Formulas(arguments, form.LogPrior) ?? [form.LogPrior]));
        inputs = new Lanes[all.Length];
    }

    public PosteriorForm Form { get; }

    public PriorMixture[] Mixtures { get; }

    /// <summary>Set these, then <see cref="Evaluate"/>.</summary>
    public Span<Lanes> Point => inputs.AsSpan(0, Form.Dimension);

    /// <summary>The point, then the context.</summary>
    public Span<Lanes> Inputs => inputs.AsSpan(0, Form.Inputs.Length);

    /// <summary>Puts one sample, which must lie in the support, in every lane.</summary>
    public void Load(Sample sample, ReadOnlySpan<double> context)
    {
        supported[0].Load(sample);
        Array.Fill(samples, supported[0].Rows);
        for (var i = 0; i < context.Length; i++)
        {
            inputs[Form.Dimension + i] = context[i];
        }

        foreach (var mixture in Mixtures)
        {
            mixture.Load(context);
        }

        Commit();
    }

    /// <summary>Call for every lane, then <see cref="Commit"/>.</summary>
    public void LoadLane(int lane, Sample sample, ReadOnlySpan<double> context)
    {
        supported[lane].Load(sample);
        samples[lane] = supported[lane].Rows;
        for (var i = 0; i < context.Length; i++)
        {
            Lanes.Flat(ref inputs[Form.Dimension + i])[lane] = context[i];
        }
    }

    public void Commit()
    {
        hasOtherRows = false;
        for (var kind = RowKind.Exact; kind <= RowKind.Interval; kind++)
        {
            hasOtherRows |= factored?.Covers(kind) != true && rows.LoadAcrossLanes(kind, samples);
        }

        factored?.Load(samples, inputs.AsSpan(Form.Inputs.Length));
    }

    /// <summary>Evaluates at the current point, and prepares for very many evaluations near it.</summary>
    public Lanes Settle()
    {
        Evaluate();
        factored?.ExpandHere();
        return Evaluate();
    }

    /// <summary>Minus infinity wherever the density is zero or cannot be computed.</summary>
    public Lanes Evaluate()
    {
        head.Prepare(inputs);
        var total = factored is null ? head[0] : head[0] - (head[2] * factored.At(head[1]));
        if (hasOtherRows)
        {
            rows.AddByLane(inputs, new Span<Lanes>(ref total));
        }

        foreach (var mixture in Mixtures)
        {
            total += mixture.LogDensity(inputs);
        }

        return Lanes.Select(total < double.PositiveInfinity, total, double.NegativeInfinity);
    }

    /// <summary>
    /// Moves one coordinate to the middle of its conditional density in every lane, from values alone: the point is settled when the
    /// density is equal a scale either side, and lower there by a half.
    /// </summary>
    /// <returns>The log density at the last centre tried.</returns>
    public Lanes Centre(int axis, ref Lanes scale, double tolerance)
    {
        Lanes middle = default,
            reach = 3.0;
        for (var iteration = 0; iteration < 60; iteration++)
        {
            var centre = inputs[axis];
            middle = Evaluate();
            inputs[axis] = centre + scale;
            var up = Evaluate();
            inputs[axis] = centre - scale;
            var down = Evaluate();

            Lanes bend = middle + middle - up - down,
                rise = up - down;
            var concave = (bend > 1e-9) & (bend < double.PositiveInfinity);
            var uphill = ((up > middle) & 1.0) - ((down > middle) & (down > up) & 1.0);
            var wanted = Lanes.Select(concave, 0.5 * rise / bend, uphill * reach);
            var move = LaneMath.Max(LaneMath.Min(wanted, reach), -reach);
            var straddles = Lanes.Equal(uphill, 0.0);
            var lost = Lanes.Equal(middle, double.NegativeInfinity) & straddles;

            // While the top is out of sight the scale only grows; once it is straddled, the scale fits the curvature.
            var fitted = LaneMath.Max(
                LaneMath.Min(1.0 / Lanes.Sqrt(LaneMath.Max(bend, (Lanes)1e-9)), (Lanes)8.0),
                (Lanes)0.125
            );
            var growth = Lanes.Select(
                lost,
                8.0,
                Lanes.Select(
                    straddles,
                    fitted,
                    Lanes.Select(Lanes.Abs(move) < reach, LaneMath.Max(fitted, (Lanes)1.0), 2.0)
                )
            );
            inputs[axis] = centre + (move * scale);
            scale *= growth;
            var negligible = middle < middle.Largest() - 1e4;
            if (
                (
                    ((Lanes.Abs(move) < tolerance) & (Lanes.Abs(growth - 1.0) < tolerance))
                    | (iteration > 20 ? negligible | lost : 0.0)
                ).All
            )
            {
                break;
            }
        }

        return middle;
    }
}
