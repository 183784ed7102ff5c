namespace GumbelDsl.Estimators.Likelihoods;

/// <summary>For a likelihood that may not be concave: scores the family's guesses, and climbs from the best few, or more if those find nothing.</summary>
internal sealed class StartSearch(Model model)
{
    private const int MostRows = 2000;

    private readonly Likelihood likelihood = model.Coordinates.CreateLikelihood();
    private readonly NewtonAscent newton = new(model.Coordinates.Logarithmic);
    private readonly BestPoints starts = new(model.Family is CustomFamily ? 40 : 9, model.Size);
    private readonly int usualClimbs = model.Family is CustomFamily ? 4 * model.Size : 3;
    private readonly Sample thinned = new();

    public bool SawHigherEdge { get; private set; }

    /// <summary>Whether the search used only some of the rows, so that its verdict is provisional.</summary>
    public bool Thinned { get; private set; }

    public Ascent Run(Sample rows, Span<double> best)
    {
        Thinned = rows.RowCount > MostRows;
        likelihood.Load(Thinned ? Thin(rows) : rows);
        ScoreGuesses(DataSummary.Of(Thinned ? thinned : rows));

        double top = double.NegativeInfinity,
            topOfEdges = double.NegativeInfinity;
        var verdict = Ascent.BadStart;
        Span<double> point = stackalloc double[model.Size];
        for (var i = 0; i < starts.Count && (i < usualClimbs || verdict != Ascent.Found); i++)
        {
            starts[i].CopyTo(point);
            var ascent = newton.Maximise(likelihood, point);
            if (ascent == Ascent.Found && newton.Value > top + 1e-9)
            {
                (top, verdict) = (newton.Value, ascent);
                point.CopyTo(best);
            }
            else if (ascent != Ascent.Found && newton.Value > topOfEdges)
            {
                (topOfEdges, verdict) = (newton.Value, verdict == Ascent.Found ? verdict : ascent);
            }
        }

        if (verdict != Ascent.Found && starts.Count > 0)
        {
            starts[0].CopyTo(best);
        }

        SawHigherEdge = verdict == Ascent.Found && topOfEdges > top + 1e-6;
        return verdict;
    }

    private void ScoreGuesses(DataSummary summary)
    {
        var size = model.Size;
        Span<double> guess = stackalloc double[size + Coordinates.ContextSize],
            point = stackalloc double[size];
        Span<double> gradient = stackalloc double[size],
            hessian = stackalloc double[size * size];
        starts.Clear();
        for (var attempt = 0; model.Guess(summary, attempt, guess) || attempt == 0; attempt++)
        {
            model.Coordinates.ToWorking.Evaluate(guess, point);
            var value = double.IsFinite(SmallMatrix.Norm(point))
                ? likelihood.Evaluate(point, gradient, hessian)
                : double.NaN;
            if (double.IsFinite(value) && double.IsFinite(SmallMatrix.Norm(hessian)))
            {
                starts.Offer(value, point);
            }
        }
    }

    private Sample Thin(Sample rows)
    {
        thinned.Clear();
        foreach (var set in rows.Sets)
        {
            var stride = (4 * set.Count / MostRows) + 1;
            for (var first = 0; first < set.Count; first += stride)
            {
                var run = set.Weights.Slice(first, Math.Min(stride, set.Count - first));
                double weight = 0;
                foreach (var part in run)
                {
                    weight += part;
                }

                // The extreme rows stay, as they decide whether a bounded support holds the data.
                var row =
                    first == 0 ? 0
                    : first + stride >= set.Count ? set.Count - 1
                    : first + (run.Length / 2);
                thinned.Sets[(int)set.Kind].Add(set.Values[row], set.Uppers[row], weight);
            }
        }

        return thinned;
    }
}
