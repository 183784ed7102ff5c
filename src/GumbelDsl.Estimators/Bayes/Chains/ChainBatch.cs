using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>Runs the chains of several trials, eight at a time, and keeps each trial's draws.</summary>
internal sealed class ChainBatch
{
    private static readonly StreamKey Purpose = StreamKey.Purpose("chains");

    private readonly Workspace workspace;
    private readonly ChainSettings settings;
    private readonly PosteriorDensity density;
    private readonly ChainKernel kernel;
    private readonly HamiltonianChain? hamiltonian;
    private readonly Lanes[] setup;
    private readonly Lanes[] trace;
    private readonly List<(Run Run, int Chain)> jobs = [];
    private readonly Run[] runs;

    public ChainBatch(Workspace workspace, Prior prior, ChainSettings settings)
    {
        var analysis = workspace.Analysis;
        var tuned = settings.Sampler == ChainSampler.Tuned;
        this.workspace = workspace;
        this.settings = settings;
        density = new(PosteriorForm.Of(analysis, prior, tuned ? PosteriorSpace.Joint : PosteriorSpace.Natural));
        kernel = tuned
            ? new TunedKernel(density)
            : new FixedStepKernel(density, settings.Sampler == ChainSampler.Gibbs);
        hamiltonian = tuned && HamiltonianChain.Suits(Form) ? new(Form) : null;
        setup = new Lanes[kernel.SetupLength];
        trace = new Lanes[ChainKernel.Stride * Form.Dimension];
        Run RunOf(Trial trial) =>
            new(trial, new(analysis, prior), new(analysis.Model.Size), new double[kernel.SetupLength]);
        runs = Array.ConvertAll(workspace.Batch, RunOf);
    }

    public PosteriorForm Form => density.Form;

    public bool MayScreen { get; init; } = !ReferenceMode.IsOn;

    /// <summary>That of the lanes that ran last.</summary>
    public MetropolisTest Test => kernel.Test;

    /// <summary>The trial's chains. The first call for a batch runs those of all its trials.</summary>
    public Run For(Trial trial)
    {
        var own = runs[trial.Lane];
        if (own.Serial != trial.Serial)
        {
            try
            {
                RunAll(runs.AsSpan(trial.Lane, workspace.BatchSize - trial.Lane));
            }
            catch (UserCodeException) when (workspace.BatchSize - trial.Lane > 1)
            {
                // Any lane may have caused it, so this trial must answer for itself alone.
                RunAll(runs.AsSpan(trial.Lane, 1));
            }
        }

        return own;
    }

    private void RunAll(Span<Run> batch)
    {
        jobs.Clear();
        foreach (var run in batch)
        {
            run.Failure = run.Tails.Check(run.Trial, run.Trial.Drawn)
                ?? kernel.Describe(run.Trial, run.Tails, run.Setup);
            run.Acceptance = 0;
            run.Draws.Resize(Lanes.Groups(settings.DrawsPerChain * settings.Chains));
            run.Divergences = null;
            var isDone = run.Failure is not null || RunHamiltonian(run);
            for (var chain = 0; !isDone && chain < settings.Chains; chain++)
            {
                jobs.Add((run, chain));
            }
        }

        for (var first = 0; first < jobs.Count; first += Lanes.Width)
        {
            var count = Math.Min(Lanes.Width, jobs.Count - first);
            RunLanes(first, count, MayScreen);
            if (kernel.Test.WasMisled)
            {
                RunLanes(first, count, mayScreen: false);
            }

            for (var lane = 0; lane < count; lane++)
            {
                var share = kernel.Accepted[lane] / (settings.DrawsPerChain * settings.Chains);
                jobs[first + lane].Run.Acceptance += share;
            }
        }

        foreach (var run in batch)
        {
            run.Failure ??= run.Acceptance == 0 ? Why.ChainNeverMoved : null;
            run.IsPoorlyMixed = run.Failure is null && HasMixedPoorly(run);
            run.Serial = run.Trial.Serial;
        }
    }

    /// <summary>False if the posterior needs the lanes' sampler, which alone leaps between modes.</summary>
    private bool RunHamiltonian(Run run)
    {
        var peak = run.Tails.Peak;
        if (peak.Others.Count > 0 || hamiltonian?.Load(run.Trial.Sample, peak, run.Trial.Drawn) != true)
        {
            return false;
        }

        var count = settings.DrawsPerChain * settings.Chains;
        run.Divergences = 0;
        for (var chain = 0; chain < settings.Chains; chain++)
        {
            workspace.ReportOwn((double)chain / settings.Chains);
            var key = run.Trial.Key.With(Purpose).With(chain);
            hamiltonian.Run(peak, settings, key, run.Draws, chain * settings.DrawsPerChain, workspace.Cancellation);
            run.Acceptance += (double)hamiltonian.Accepted / count;
            run.Divergences += hamiltonian.Divergences;
        }

        for (var axis = 0; axis < Form.Model.Size; axis++)
        {
            var column = Lanes.Flat(run.Draws.Column(axis));
            column[count..].Fill(column[count - 1]);
        }

        return true;
    }

    private bool HasMixedPoorly(Run run)
    {
        for (var axis = 0; axis < Form.Model.Size; axis++)
        {
            if (!(ChainDiagnostics.RoughEffectiveSize(run.Draws.Column(axis)) >= ChainDiagnostics.FewestInSimulation))
            {
                return true;
            }
        }

        return false;
    }

    private void RunLanes(int first, int count, bool mayScreen)
    {
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            var (run, chain) = jobs[first + Math.Min(lane, count - 1)];
            density.LoadLane(lane, run.Trial.Sample, run.Trial.Drawn);
            kernel.Random.Restart(lane, run.Trial.Key.With(Purpose).With(chain));
            for (var i = 0; i < setup.Length; i++)
            {
                Lanes.Flat(ref setup[i])[lane] = run.Setup[i];
            }
        }

        density.Commit();
        kernel.Start(setup);
        if (mayScreen)
        {
            var proposals = kernel.Proposals * ((long)settings.BurnIn + settings.DrawsPerChain);
            kernel.Test.TryScreen(proposals, workspace.Cancellation);
        }
        for (int done = 0, steps; done < settings.BurnIn; done += steps)
        {
            steps = Advance(settings.BurnIn - done);
            kernel.Adapt(trace.AsSpan(0, steps * Form.Dimension), done + steps, settings.BurnIn);
        }

        kernel.Accepted = 0.0;
        for (int done = 0, steps; done < settings.DrawsPerChain; done += steps)
        {
            workspace.ReportOwn((first + ((double)count * done / settings.DrawsPerChain)) / jobs.Count);
            steps = Advance(settings.DrawsPerChain - done);
            for (var lane = 0; lane < count; lane++)
            {
                Keep(jobs[first + lane].Run, lane, (jobs[first + lane].Chain * settings.DrawsPerChain) + done, steps);
            }
        }
    }

    private int Advance(int remaining)
    {
        workspace.Cancellation.ThrowIfCancellationRequested();
        var steps = Math.Min(ChainKernel.Stride, remaining);
        kernel.Advance(steps, trace);
        return steps;
    }

    private void Keep(Run run, int lane, int position, int steps)
    {
        var stride = Form.Dimension * Lanes.Width;
        var source = Lanes.Flat(trace);
        for (var axis = 0; axis < Form.Model.Size; axis++)
        {
            var column = Lanes.Flat(run.Draws.Column(axis));
            var kept = column.Slice(position, steps);
            for (int step = 0, cell = (axis * Lanes.Width) + lane; step < kept.Length; step++, cell += stride)
            {
                kept[step] = source[cell];
            }

            if (position + steps == settings.DrawsPerChain * settings.Chains)
            {
                column[(position + steps)..].Fill(kept[^1]);
            }
        }
    }

    /// <summary>One trial's chains, end to end in <see cref="Draws"/>, in the form's first coordinates.</summary>
    public sealed class Run(Trial trial, TailCheck tails, RowTable draws, double[] setup)
    {
        public Trial Trial { get; } = trial;

        public TailCheck Tails { get; } = tails;

        public RowTable Draws { get; } = draws;

        public double[] Setup { get; } = setup;

        public long Serial { get; set; }

        public Reason? Failure { get; set; }

        public double Acceptance { get; set; }

        /// <summary>Null unless the chains are Hamiltonian.</summary>
        public int? Divergences { get; set; }

        public bool IsPoorlyMixed { get; set; }
    }
}
