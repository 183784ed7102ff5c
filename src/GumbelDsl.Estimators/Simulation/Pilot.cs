using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>
/// Searches a design's first samples in full, to learn whether the others need it. Every thread that wants the answer
/// helps, and every shard of a run finds the same one.
/// </summary>
internal sealed class Pilot(Design design)
{
    private readonly SearchExperience experience = new(design.Analysis.Model.Size);
    private readonly int samples = (int)Math.Min(design.Replications, SearchExperience.Samples);
    private readonly object gate = new();
    private int taken;
    private int done;
    private bool hasFailed;

    /// <summary>Whether there is anything to learn, and enough samples to learn it from.</summary>
    public bool IsUseful =>
        design is { IsThorough: false, HasHints: true, Replications: >= SearchExperience.FewestMaxima }
        && !design.Analysis.Model.HasOneMaximum(design.Analysis.Shape.IsComplete)
        && !design.Analysis.Model.Seams.Any()
        // A support that moves with the shape gives a rare second maximum, of which other samples show no sign.
        && !design.Analysis.Model.Family.HasTurningEdge;

    /// <returns>Null if the likelihood is not tame.</returns>
    public SearchExperience? Run(Workspace workspace, SampleSource source)
    {
        for (int next; (next = Interlocked.Increment(ref taken) - 1) < samples; )
        {
            try
            {
                if (!experience.HasSeenTrouble && !hasFailed && !workspace.Cancellation.IsCancellationRequested)
                {
                    var trial = workspace.Begin(0, design.Streams.With(next));
                    source.Draw(trial);
                    experience.Learn(trial.Fitter, trial.Sample, trial.Hint);
                }
            }
            catch (Exception error) when (error is InferenceException or UserCodeException)
            {
                // The replication itself will meet it again, and report it.
                hasFailed = true;
            }
            finally
            {
                lock (gate)
                {
                    done++;
                    Monitor.PulseAll(gate);
                }
            }
        }

        lock (gate)
        {
            while (done < samples)
            {
                Monitor.Wait(gate);
            }
        }

        workspace.Cancellation.ThrowIfCancellationRequested();
        return experience.IsTame && !hasFailed ? experience : null;
    }
}
