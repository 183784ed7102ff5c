using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>
/// Measures how a posterior's ridge curves as one coordinate, the driver, moves. With exp(-lam·x^k) and large times,
/// log lam falls as k itself, and so as the exponential of the coordinate log k.
/// </summary>
internal sealed class BendFinder(int size)
{
    // In the deviations of the other coordinates, given the driver.
    private const double Slight = 0.5;

    private static readonly Lanes Offsets = Lanes.Of([-3.2, -2.2, -1.3, -0.5, 0.5, 1.3, 2.2, 3.2])[0];
    private static readonly double[] Rates = [1, 1e-3, -1];

    private readonly double[] covariance = new double[size * size];
    private readonly double[] lower = new double[size * size];
    private readonly double[] direction = new double[size];
    private readonly double[] sizes = new double[size];
    private readonly Lanes[] across = new Lanes[size];
    private double bestMisfit;

    /// <summary>-1 if the ridge is straight enough.</summary>
    public int Driver { get; private set; }

    /// <summary>The a of <see cref="Curve"/>.</summary>
    public double Rate { get; private set; }

    /// <summary>The multiple of the curve by which each coordinate leaves the straight line.</summary>
    public double[] Sizes { get; } = new double[size];

    /// <summary>(exp(a·d) - 1 - a·d)/a², for the driver's distance d from the peak.</summary>
    public static Lanes Curve(Lanes rate, Lanes distance)
    {
        var exponent = LaneMath.Min(rate * distance, (Lanes)300.0);
        return (LaneLoops.One<LaneOperators.Expm1>(exponent) - exponent) / (rate * rate);
    }

    public void Find(PosteriorDensity density, PosteriorPeak peak)
    {
        Driver = -1;
        Rate = 1;
        bestMisfit = double.PositiveInfinity;
        Array.Clear(Sizes);
        for (var driver = 0; driver < size && size > 1; driver++)
        {
            if (Factorise(peak, driver) && LeavesTheLine(density, peak, driver))
            {
                FollowRidge(density, driver);
                Fit(density, peak, driver);
            }
        }
    }

    private int Coordinate(int driver, int row) => (driver + row) % size;

    /// <summary>
    /// With the driver first, the first column runs along the ridge and the others leave the driver alone.
    /// </summary>
    private bool Factorise(PosteriorPeak peak, int driver)
    {
        for (var cell = 0; cell < covariance.Length; cell++)
        {
            covariance[cell] = peak.Covariance(Coordinate(driver, cell / size), Coordinate(driver, cell % size));
        }

        return SmallMatrix.Cholesky(covariance, size, lower);
    }

    private bool LeavesTheLine(PosteriorDensity density, PosteriorPeak peak, int driver)
    {
        for (var row = 0; row < size; row++)
        {
            density.Point[Coordinate(driver, row)] = peak.Mode[Coordinate(driver, row)] + (Offsets * lower[row * size]);
        }

        var shortfall = peak.Height - (0.5 * Offsets * Offsets) - density.Evaluate();
        return shortfall[1] > 1 && shortfall[Lanes.Width - 2] > 1;
    }

    private void FollowRidge(PosteriorDensity density, int driver)
    {
        across.AsSpan().Fill(1.0);
        for (var sweep = 0; sweep < (size > 2 ? 3 : 1); sweep++)
        {
            for (var column = 1; column < size; column++)
            {
                for (var row = 0; row < size; row++)
                {
                    direction[Coordinate(driver, row)] = lower[(row * size) + column];
                }

                density.Centre(direction, ref across[column], tolerance: 0.05);
            }
        }
    }

    private void Fit(PosteriorDensity density, PosteriorPeak peak, int driver)
    {
        var weights = LaneLoops.One<LaneOperators.Exp>(0.5 * (density.Evaluate() - peak.Height));
        weights /= weights.Sum();
        var distance = Offsets * lower[0];
        var straight = Misfit(density, driver, weights, curve: null);
        foreach (var rate in Rates)
        {
            var ownRate = density.Form.Logarithmic[driver] ? rate : 0.3 * rate / lower[0];
            var misfit = Misfit(density, driver, weights, Curve(ownRate, distance));
            if (straight > Slight && misfit < 0.5 * straight && misfit < bestMisfit)
            {
                Driver = driver;
                Rate = density.Form.Logarithmic[driver] ? rate : 0.3 * rate / lower[0];
                bestMisfit = misfit;
                sizes.CopyTo(Sizes, 0);
            }
        }
    }

    /// <summary>
    /// Fits the ridge's points by weighted least squares, and gives their typical distance from the fit.
    /// </summary>
    private double Misfit(PosteriorDensity density, int driver, Lanes weights, Lanes? curve)
    {
        var line = Offsets - Mean(Offsets, weights);
        var bend = curve is null ? 0.0 : Without(line, curve.Value - Mean(curve.Value, weights), weights);
        Lanes squares = 0.0;
        sizes[driver] = 0;
        for (var row = 1; row < size; row++)
        {
            var position = density.Point[Coordinate(driver, row)];
            var rest = Without(line, position - Mean(position, weights), weights);
            var multiple = curve is null ? 0 : Mean(rest * bend, weights) / Mean(bend * bend, weights);
            sizes[Coordinate(driver, row)] = multiple;
            rest -= multiple * bend;
            for (var column = 1; column < row; column++)
            {
                rest -= lower[(row * size) + column] * across[column];
            }

            across[row] = rest / lower[row * (size + 1)];
            squares += across[row] * across[row];
        }

        return Math.Sqrt(Mean(squares, weights));
    }

    private static double Mean(Lanes values, Lanes weights) => ((values * weights) & (weights > 0.0)).Sum();

    private static Lanes Without(Lanes part, Lanes values, Lanes weights) =>
        values - (part * (Mean(values * part, weights) / Mean(part * part, weights)));
}
