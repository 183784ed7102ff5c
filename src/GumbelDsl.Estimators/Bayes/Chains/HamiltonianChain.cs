using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>
/// The default sampler for a smooth posterior of many parameters, which a random walk cannot cross. It is Hamiltonian
/// Monte Carlo, split as by Shahbaba and others (2014): the motion under a fitted normal is a rotation, which is exact,
/// and only the difference from that normal kicks the momentum. Only the burn-in adapts.
/// </summary>
internal sealed class HamiltonianChain
{
    /// <summary>With fewer coordinates the lanes' random walk is the quicker.</summary>
    private const int FewestCoordinates = 5;

    // A turn of π/2 gives an independent draw. Longer ones steady a mean, and mixing them avoids any resonance.
    private const double ShortestTurn = 0.5 * Math.PI;
    private const double LongestTurn = 0.85 * Math.PI;
    private const double WantedAcceptance = 0.8;
    private const int MostSteps = 256;

    // Stan's bound: a path whose energy is out by more has left the posterior.
    private const double DivergentError = 1000;

    private const int FirstWindow = 50;

    private readonly int size;
    private readonly PosteriorSlopes slopes;
    private readonly NormalFit normal;
    private readonly RandomStream random = new(default);
    private readonly double[] point;
    private readonly double[] white;
    private readonly double[] pull;
    private readonly double[] momentum;
    private readonly double[] trial;
    private readonly double[] trialPull;
    private readonly double[] trialPoint;
    private readonly double[] gradient;
    private double height;

    public HamiltonianChain(PosteriorForm form)
    {
        size = form.Dimension;
        slopes = new(form);
        normal = new(size);
        point = new double[size];
        white = new double[size];
        pull = new double[size];
        momentum = new double[size];
        trial = new double[size];
        trialPull = new double[size];
        trialPoint = new double[size];
        gradient = new double[size];
    }

    /// <summary>Of the last chain's kept draws.</summary>
    public int Accepted { get; private set; }

    public int Divergences { get; private set; }

    /// <summary>Jumps and moving limits stop a path, and the slopes of C# cost more than they gain.</summary>
    public static bool Suits(PosteriorForm form) =>
        form.Dimension >= FewestCoordinates
        && !form.Model.Breakpoints.Any()
        && !Enumerable.Range(0, form.Dimension).Any(form.IsDependent)
        && !Formula
            .Nodes([form.LogPrior, .. form.Model.Family.Definition])
            .Exists(node => node.Function is NumericFunction);

    /// <returns>False if the slopes at the peak cannot be computed, so that no chain can start.</returns>
    public bool Load(Sample sample, PosteriorPeak peak, ReadOnlySpan<double> context)
    {
        slopes.Load(sample, context);
        return double.IsFinite(slopes.At(peak.Mode, gradient));
    }

    /// <summary>Writes one chain's draws into the table, from a position on.</summary>
    public void Run(
        PosteriorPeak peak,
        ChainSettings settings,
        StreamKey key,
        RowTable draws,
        int position,
        CancellationToken cancellation
    )
    {
        random.Restart(key);
        normal.Start(peak.Mode, peak.Basis);
        Scatter();
        var step = BurnIn(settings.BurnIn, cancellation);
        Accepted = 0;
        Divergences = 0;
        for (var draw = 0; draw < settings.DrawsPerChain; draw++)
        {
            cancellation.ThrowIfCancellationRequested();
            Move(step);
            for (var axis = 0; axis < slopes.Form.Model.Size; axis++)
            {
                Lanes.Flat(draws.Column(axis))[position + draw] = point[axis];
            }
        }
    }

    // Chains start apart, so that R-hat can tell if they fail to meet; one that lands far down starts at the mode.
    private void Scatter()
    {
        Array.Clear(white);
        var top = Evaluate(white, point, pull);
        for (var i = 0; i < size; i++)
        {
            white[i] = 1.5 * NormalMath.Quantile(random.NextDouble());
        }

        height = Evaluate(white, point, pull);
        if (!(height > top - (6 * size)))
        {
            Array.Clear(white);
            height = Evaluate(white, point, pull);
        }
    }

    /// <returns>The longest step, as an angle.</returns>
    private double BurnIn(int count, CancellationToken cancellation)
    {
        var logStep = 0.0;
        var sinceRefit = 0;
        for (var done = 1; done <= count; done++)
        {
            cancellation.ThrowIfCancellationRequested();
            var chance = Move(Elementary.Exp(logStep));
            sinceRefit++;
            logStep += 2 * (chance - WantedAcceptance) * Elementary.Pow(sinceRefit + 5, -0.7);
            logStep = Math.Clamp(logStep, Elementary.Log(LongestTurn / MostSteps), Elementary.Log(LongestTurn));
            normal.Note(white, pull);

            // The normal is refitted after windows that double in length, leaving the last stretch to settle the step.
            if (sinceRefit >= Math.Max(FirstWindow, done / 2) && done <= 0.85 * count)
            {
                normal.Refit(white);
                height = Evaluate(white, point, pull);
                sinceRefit = 0;
            }
        }

        return Elementary.Exp(logStep);
    }

    /// <returns>The chance with which the path's end was accepted.</returns>
    private double Move(double longestStep)
    {
        var turn = ShortestTurn + ((LongestTurn - ShortestTurn) * random.NextDouble());

        // Now and then the steps are shorter, so that a chain can leave a corner where the usual ones fail.
        var steps = (int)Math.Ceiling(turn / longestStep) * (random.Next(16) == 0 ? 4 : 1);
        var step = turn / steps;

        // The tangent of half the angle keeps a rotation exact without the system's sine, whose last bit may vary.
        var tangent = 0.5 * step * (1 + (step * step / 12 * (1 + (step * step / 10 * (1 + (step * step / 7))))));
        var cosine = (1 - (tangent * tangent)) / (1 + (tangent * tangent));
        var sine = 2 * tangent / (1 + (tangent * tangent));
        for (var i = 0; i < size; i++)
        {
            momentum[i] = NormalMath.Quantile(random.NextDouble());
        }

        var energy = (0.5 * SmallMatrix.Dot(momentum, momentum)) - height;
        var reached = height;
        white.CopyTo(trial, 0);
        pull.CopyTo(trialPull, 0);
        for (var taken = 0; taken < steps && reached > height - DivergentError; taken++)
        {
            Kick(0.5 * sine);
            for (var i = 0; i < size; i++)
            {
                var moved = (cosine * trial[i]) + (sine * momentum[i]);
                momentum[i] = (cosine * momentum[i]) - (sine * trial[i]);
                trial[i] = moved;
            }

            reached = Evaluate(trial, trialPoint, trialPull);
            Kick(0.5 * sine);
        }

        var error = (0.5 * SmallMatrix.Dot(momentum, momentum)) - reached - energy;
        var isDivergent = !(error < DivergentError && reached > height - DivergentError);
        var chance = isDivergent ? 0 : Elementary.Exp(Math.Min(-error, 0));
        Divergences += isDivergent ? 1 : 0;
        if (random.NextDouble() < chance)
        {
            trial.CopyTo(white, 0);
            trialPull.CopyTo(pull, 0);
            trialPoint.CopyTo(point, 0);
            height = reached;
            Accepted++;
        }

        return chance;
    }

    // The normal's own pull, -z, is in the rotation.
    private void Kick(double length)
    {
        for (var i = 0; i < size; i++)
        {
            momentum[i] += length * (trialPull[i] + trial[i]);
        }
    }

    /// <summary>The log density at a point of the whitened space, with the point itself and the slopes there.</summary>
    private double Evaluate(ReadOnlySpan<double> whitened, Span<double> place, Span<double> whiteSlopes)
    {
        normal.Place(whitened, place);
        var value = slopes.At(place, gradient);
        SmallMatrix.MultiplyTransposed(normal.Basis, gradient, whiteSlopes);
        return value;
    }
}
