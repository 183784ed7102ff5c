using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>
/// Advances eight Markov chains side by side, one a lane. A lane's draws depend on nothing in the other lanes.
/// </summary>
internal abstract class ChainKernel(PosteriorDensity density)
{
    /// <summary>Random numbers are made for this many steps at a time.</summary>
    public const int Stride = 50;

    protected PosteriorDensity Density { get; } = density;

    protected int Size { get; } = density.Form.Dimension;

    protected Lanes[] Normals { get; } = new Lanes[Stride * density.Form.Dimension];

    public MetropolisTest Test { get; } = new(density);

    /// <summary>The proposals in one step.</summary>
    public virtual int Proposals => 1;

    public LaneRandom Random { get; } = new();

    /// <summary>Accepted proposals, with those of one step counting for 1 in all.</summary>
    public Lanes Accepted { get; set; }

    /// <summary>Sets a lane's start and proposals.</summary>
    /// <returns>Null, or why this sampler cannot run.</returns>
    public abstract Reason? Describe(Trial trial, TailCheck tails, Span<double> setup);

    /// <summary>The length of what <see cref="Describe"/> writes.</summary>
    public abstract int SetupLength { get; }

    /// <summary>Starts all lanes from their setups, laid across the lanes, and sets the screen's box.</summary>
    public abstract void Start(ReadOnlySpan<Lanes> setup);

    /// <summary>Takes up to <see cref="Stride"/> steps, and writes the state after each.</summary>
    public abstract void Advance(int steps, Span<Lanes> trace);

    /// <summary>Learns from a stride of the burn-in.</summary>
    public virtual void Adapt(ReadOnlySpan<Lanes> trace, int done, int burnIn) { }

    /// <summary>Moves the lanes whose proposal, now in the density's point, passes the Metropolis test.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected Lanes Decide(Lanes threshold, double share)
    {
        var accept = Test.Decide(threshold);
        Accepted += accept & share;
        return accept;
    }
}
