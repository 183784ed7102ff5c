using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Composed;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>A model's guesses for a sample, from which a fit's search starts.</summary>
internal sealed class Guesses(Model model)
{
    private readonly MatchedGuesses? matched = model.Family is ComposedFamily composed
        ? new(model, composed.At(model.Arguments))
        : null;
    private DataSummary summary;

    /// <param name="sample">For its conditions.</param>
    public void Load(Sample sample, in DataSummary rough)
    {
        summary = rough;
        matched?.Load(sample);
    }

    /// <summary>Writes one guess at the free parameters; false when there are no more.</summary>
    public bool TryGet(int attempt, Span<double> free) =>
        (matched?.Guess(summary, attempt, free) ?? model.Guess(summary, attempt, free)) || attempt == 0;
}
