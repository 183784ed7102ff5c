namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Watches heights along strides that grow by a steady factor. Near a limit, each gain is a steady share of the last:
/// a half, where the strides double and the height goes as 1/t.
/// </summary>
internal struct Approach
{
    private const double SlowestDecay = 0.8;
    private const double Unsteadiness = 0.1;
    private const int FewestSteadySteps = 2;

    private double lastGain;
    private double decay;
    private int steadySteps;

    /// <summary>
    /// The most that may yet be gained or lost; infinite until that is seen. With each gain a share d of the last,
    /// those to come sum to gain·d/(1 - d), and thrice that is allowed for.
    /// </summary>
    public readonly double Rest =>
        steadySteps < FewestSteadySteps ? double.PositiveInfinity : 3 * Math.Abs(lastGain) * decay / (1 - decay);

    public void Add(double gain)
    {
        var share = gain / lastGain;
        var isSteady = share is > 0 and < SlowestDecay && Math.Abs(share - decay) < Unsteadiness;
        steadySteps = isSteady ? steadySteps + 1 : 0;
        decay = share;
        lastGain = gain;
    }
}
