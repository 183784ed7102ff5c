using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>
/// A family in which y = log(1 + k·z)/k has a standard distribution, where z = (x - mu)/sigma. The bend k gives the
/// support a lower end if it is positive and an upper one if it is negative; the formulas pass smoothly through 0.
/// </summary>
internal abstract class BentFamily(string name, string cdf, string shape)
    : Family(name, cdf, Bounds.Real, Parameter.Real("mu"), Parameter.Positive("sigma"), Parameter.Real(shape))
{
    private static ReadOnlySpan<double> Shapes => [0, 0.2, -0.2, 0.6, -0.6];

    public override bool IsAffine => true;

    public override bool CanCollapse => true;

    public override bool HasTurningEdge => true;

    /// <summary>The bend for each unit of the shape.</summary>
    protected virtual double Bend => 1;

    /// <summary>The mean and the standard deviation of y where there is no bend.</summary>
    protected abstract (double Mean, double Deviation) Unbent { get; }

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (_, sigma, shape) = p;
        var k = Bend * shape;
        var y = Reduced(x, p);
        return Select(IsInside(x, p), LogDensityOfY(y, k) - (k * y) - Log(sigma), double.NegativeInfinity);
    }

    public override Formula LogCdf(Formula x, Formula[] p) => LogTail(x, p, upper: false);

    public override Formula LogSurvival(Formula x, Formula[] p) => LogTail(x, p, upper: true);

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (mu, sigma, shape) = p;
        var y = QuantileOfY(logBelow, logAbove, Bend * shape);
        return mu + (sigma * y * Special.Expm1Ratio(Bend * shape * y));
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var sigma = data.Deviation / Unbent.Deviation;
        p[0] = data.Mean - (Unbent.Mean * sigma);
        p[1] = sigma * Elementary.Pow(4, attempt / Shapes.Length);
        p[2] = Shapes[attempt % Shapes.Length] / Bend;
        return attempt < 4 * Shapes.Length;
    }

    protected abstract Formula LogDensityOfY(Formula y, Formula k);

    protected abstract Formula LogTailOfY(Formula y, Formula k, bool upper);

    protected abstract Formula QuantileOfY(Formula logBelow, Formula logAbove, Formula k);

    private Formula LogTail(Formula x, Formula[] p, bool upper)
    {
        var (_, _, shape) = p;
        var isBeyond = upper ? Less(shape, 0) : Less(0, shape);
        var outside = Select(isBeyond, double.NegativeInfinity, 0);
        return Select(IsInside(x, p), LogTailOfY(Reduced(x, p), Bend * shape, upper), outside);
    }

    private Formula IsInside(Formula x, Formula[] p)
    {
        var (mu, sigma, shape) = p;
        return Less(-1, Bend * shape * ((x - mu) / sigma));
    }

    private Formula Reduced(Formula x, Formula[] p)
    {
        var (mu, sigma, shape) = p;
        var z = (x - mu) / sigma;
        return z * Special.Log1pRatio(Bend * shape * z);
    }
}
