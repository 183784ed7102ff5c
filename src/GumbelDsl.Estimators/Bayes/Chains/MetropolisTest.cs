using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>
/// Holds where eight chains are, and accepts or refuses their proposals. A <see cref="LikelihoodScreen"/> settles the
/// cases that its error cannot change and the rows settle the rest, so the draws are the same with it or without.
/// </summary>
internal sealed class MetropolisTest(PosteriorDensity density)
{
    // One proposal in so many is put to the rows in any case, to check the screen.
    private const int AuditPeriod = 64;

    // A screen that leaves most of the work to the rows after so many proposals is dropped.
    private const int Probation = 256;

    private readonly Lanes[] proposal = new Lanes[density.Form.Dimension];
    private Lanes height;
    private Lanes heightError;
    private bool isScreened;
    private long proposals;

    public LikelihoodScreen Screen { get; } = new(density);

    /// <summary>Where each chain is.</summary>
    public Lanes[] State { get; } = new Lanes[density.Form.Dimension];

    /// <summary>How many proposals the screen has settled alone since the start.</summary>
    public long Spared { get; private set; }

    /// <summary>Whether the screen was caught beyond its bound, so that the draws cannot be trusted.</summary>
    public bool WasMisled { get; private set; }

    /// <summary>Starts at the density's point, with no screen.</summary>
    public void Start()
    {
        density.Point.CopyTo(State);
        height = density.Settle();
        heightError = 0.0;
        isScreened = false;
        WasMisled = false;
        proposals = 0;
        Spared = 0;
    }

    /// <summary>Takes up the screen if that will repay it over so many proposals.</summary>
    public void TryScreen(long evaluations, CancellationToken cancellation)
    {
        isScreened = Screen.Build(evaluations, cancellation);
        State.CopyTo(density.Point);
    }

    /// <summary>
    /// Moves the lanes whose proposal, in the density's point, rises by more than the threshold. The point is put back
    /// in the others.
    /// </summary>
    /// <returns>The mask of those that moved.</returns>
    public Lanes Decide(Lanes threshold)
    {
        Lanes error = 0.0;
        var proposed = isScreened ? Screened(threshold, out error) : density.Evaluate();
        var accept = threshold < proposed - height;
        height = Lanes.Select(accept, proposed, height);
        heightError = Lanes.Select(accept, error, heightError);
        var point = density.Point;
        for (var i = 0; i < point.Length; i++)
        {
            point[i] = State[i] = Lanes.Select(accept, point[i], State[i]);
        }

        return accept;
    }

    private Lanes Screened(Lanes threshold, out Lanes error)
    {
        var estimate = Screen.Estimate(out error);
        var isClear = Lanes.Abs(estimate - height - threshold) > error + heightError;
        if (++proposals % AuditPeriod != 0 && (isClear | (threshold > double.MaxValue)).All)
        {
            Spared++;
            return estimate;
        }

        var exact = Audited(estimate, error);
        error = 0.0;
        if (!isScreened || (Lanes.Abs(exact - height - threshold) <= heightError).Any)
        {
            MakeHeightExact();
        }

        return exact;
    }

    private Lanes Audited(Lanes estimate, Lanes error)
    {
        var exact = density.Evaluate();
        WasMisled |= (Lanes.Abs(exact - estimate) > error).Any;
        isScreened = !WasMisled && (proposals < Probation || 3 * Spared > proposals);
        return exact;
    }

    private void MakeHeightExact()
    {
        density.Point.CopyTo(proposal);
        State.CopyTo(density.Point);
        height = density.Evaluate();
        heightError = 0.0;
        proposal.CopyTo(density.Point);
    }
}
