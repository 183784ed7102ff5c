using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>Hosking's, with the GEV's sign for the shape: his k is -xi.</summary>
internal sealed class GeneralisedLogistic() : BentFamily("glo", "1/(1 + (1 + xi*(x - mu)/sigma)^(-1/xi))", "xi")
{
    protected override (double Mean, double Deviation) Unbent => (0, 1.81);

    public override Formula Mean(Formula[] p)
    {
        var (mu, sigma, xi) = p;
        var angle = Math.PI * xi;

        // 1/sin(angle) - 1/angle, by its series where that would cancel.
        var series = angle * ((1.0 / 6) + (angle * angle * ((7.0 / 360) + (angle * angle * 31 / 15120))));
        var excess = Select(Less(Abs(angle), 0.02), series, (1 / Special.Sin(angle)) - (1 / angle));
        var divergent = Select(Less(0, xi), double.PositiveInfinity, double.NegativeInfinity);
        return Select(Less(Abs(xi), 1), mu + (sigma * Math.PI * excess), divergent);
    }

    protected override Formula LogDensityOfY(Formula y, Formula k) => StandardShape.Logistic.LogDensity(y);

    protected override Formula LogTailOfY(Formula y, Formula k, bool upper) => StandardShape.Logistic.LogTail(y, upper);

    protected override Formula QuantileOfY(Formula logBelow, Formula logAbove, Formula k) => logBelow - logAbove;
}
