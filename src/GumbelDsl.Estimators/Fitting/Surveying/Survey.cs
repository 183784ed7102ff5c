using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Surveying;

/// <summary>
/// Looks over a likelihood for any sign that a maximum is not the only one. It follows each
/// coordinate's profile outward, and climbs from the starts that a <see cref="StartSearch"/> explores with, all side by
/// side and, where that is faithful, on a <see cref="Sketch"/> of the rows. One instance serves one thread.
/// </summary>
internal sealed class Survey
{
    /// <summary>How well a sketch must give the maximum's height, and the rise that is left there.</summary>
    private const double Fidelity = 1e-3;

    private readonly int size;

    private readonly Sketch sketch;
    private readonly Likelihood sketched;
    private readonly Starts starts;
    private readonly Scouts scouts;
    private double[] queue = [];
    private int queued;

    public Survey(Model model)
    {
        var coordinates = Coordinates.Of(model);
        (size, sketch, sketched) = (model.Size, new(model.Family.Support), coordinates.CreateLikelihood());
        starts = new(model, []);
        scouts = new(coordinates, starts.Rows);
    }

    /// <param name="rows">The sample.</param>
    /// <param name="top">A maximum of its likelihood.</param>
    public Standing Judge(Sample rows, Summit top)
    {
        if (sketch.Of(rows) is { } few && HeightIfFaithful(few, top) is { } height)
        {
            (rows, top) = (few, top with { Height = height });
        }

        queued = 0;
        starts.Load(rows);
        starts.Scan(top.Point.AsSpan(0, size), top.Factor);
        Enqueue(StartSearch.PeaksOnAxes);

        for (var round = 0; round < 3 * size; round++)
        {
            starts.Scatter(top.Point);
            Enqueue(1);
        }

        // Only with few parameters are the search's guesses few enough to try too, and so to rule out lesser maxima.
        var triesGuesses = size <= 2;
        if (triesGuesses)
        {
            starts.Guess();
            Enqueue(StartSearch.GuessesPerParameter * size);
        }

        var standing = scouts.Judge(queue.AsSpan(0, queued), top);
        return standing == Standing.Alone && !triesGuesses ? Standing.Highest : standing;
    }

    /// <summary>The top of the sketch's own likelihood, if that is all but the same.</summary>
    private double? HeightIfFaithful(Sample few, in Summit top)
    {
        Span<double> gradient = stackalloc double[size];
        Span<double> whitened = stackalloc double[size];
        sketched.Load(few);
        var height = sketched.Evaluate(top.Point.AsSpan(0, size), gradient, stackalloc double[size * size]);
        SmallMatrix.MultiplyTransposed(top.Factor, gradient, whitened);
        var rise = SmallMatrix.Dot(whitened, whitened);
        return Math.Abs(height - top.Height) + rise < Fidelity ? height + rise : null;
    }

    private void Enqueue(int most)
    {
        for (var rank = 0; rank < Math.Min(starts.Best.Count, most); rank++, queued += size)
        {
            starts.Best[rank].CopyTo(Buffers.Reserve(ref queue, queued + size)[queued..]);
        }
    }
}
