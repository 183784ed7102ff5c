using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>A value drawn afresh in each replication. Its arguments may use earlier draws.</summary>
internal sealed record Draw(string Name, Formula Variable, Family Family, Formula[] Arguments);

/// <summary>One cell of a simulation.</summary>
/// <param name="Analysis">What to compute from each sample; its shape holds the schemes.</param>
/// <param name="Draws">In the order of <see cref="Methods.Analysis.Drawn"/>.</param>
/// <param name="Truth">The family that generates the data.</param>
/// <param name="TrueParameters">Formulas in the draws; NaN for a condition that the units give.</param>
/// <param name="TrueValues">Each target under the truth, or null where the truth has no such quantity.</param>
/// <param name="Streams">The key from which each replication's random numbers descend.</param>
internal sealed record Design(
    Analysis Analysis,
    Draw[] Draws,
    Family Truth,
    Formula[] TrueParameters,
    Formula?[] TrueValues,
    StreamKey Streams,
    long Replications
)
{
    /// <summary>
    /// Replications are summed in blocks of this size, and the blocks merged in order, however the work is divided.
    /// </summary>
    public const int BlockSize = 200;

    /// <summary>
    /// Raise this with any change that alters a simulated number, so that older saved work is told apart.
    /// </summary>
    public const int NumericsVersion = 12;

    public bool HasFixedTruth => Array.TrueForAll(TrueParameters, value => value.IsConstant);

    /// <summary>Whether the true parameters are the model's own, and so a good place for a fit to start.</summary>
    public bool HasHints => Truth == Analysis.Model.Family;

    public Arm[] Arms => Analysis.Shape.Arms;

    /// <summary>The scheme, or those of the groups.</summary>
    public string Schemes => string.Join(" and ", Arms.Select(arm => arm.Scheme!.Description));

    public long Blocks => (Replications + BlockSize - 1) / BlockSize;

    /// <summary>Methods times targets, and then the further numbers.</summary>
    public int Slots => Analysis.Slots + Analysis.Further.Length;

    /// <summary>Whether each replication's results are kept, and not only their sums.</summary>
    public bool Keeps { get; init; }

    public int SizeOfBlock(long block) => (int)Math.Min(BlockSize, Replications - (block * BlockSize));
}
