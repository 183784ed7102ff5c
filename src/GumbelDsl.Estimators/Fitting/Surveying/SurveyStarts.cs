using GumbelDsl.Estimators.Fitting.Searching;

namespace GumbelDsl.Estimators.Fitting.Surveying;

/// <summary>The starts of a survey's climbs. Each is made when a lane is free, as a doubt ends the survey.</summary>
internal sealed class SurveyStarts(Coordinates coordinates)
{
    private readonly int size = coordinates.Model.Size;
    private readonly Starts starts = new(coordinates, []);
    private LocalMaximum top;
    private int round;
    private int next;
    private int count;

    /// <summary>
    /// Only with few parameters are the search's guesses few enough to try too, and so to rule out lesser maxima.
    /// </summary>
    public bool TriesGuesses => size <= 2;

    private int Scatterings => 3 * size;

    public void Load(Sample rows, in LocalMaximum maximum)
    {
        starts.Load(rows);
        top = maximum;
        round = next = count = 0;
    }

    /// <returns>Empty when there are no more.</returns>
    public ReadOnlySpan<double> Next()
    {
        for (; next == count && round <= Scatterings + (TriesGuesses ? 1 : 0); round++)
        {
            var most = Propose();
            count = Math.Min(most, starts.Best.Count);
            next = 0;
        }

        return next < count ? starts.Best[next++] : [];
    }

    /// <returns>How many of the proposals to climb from.</returns>
    private int Propose()
    {
        if (round < Scatterings)
        {
            starts.Scatter(top.Point);
            return 1;
        }

        if (round == Scatterings)
        {
            starts.Scan(top.Point.AsSpan(0, size), top.Factor);
            return Multistart.PeaksOnAxes;
        }

        starts.Guess();
        return Multistart.GuessesPerParameter * size;
    }
}
