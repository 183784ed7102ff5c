using GumbelDsl.Estimators.Bayes.Quadrature;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// A gamma or normal posterior in closed form. Conjugacy is read off the likelihood's derivatives, so it is found for users' models too.
/// Functions of the parameter, and users' losses, are integrated numerically.
/// </summary>
internal sealed class ConjugatePosterior : Posterior, IMarginal
{
    private readonly Analysis analysis;
    private readonly bool isGamma,
        precise;
    private readonly Prior prior;
    private readonly ScalarProgram priorShape;
    private readonly LikelihoodSums sums;
    private readonly SupportedRows supported;
    private readonly double[] context;
    private readonly bool[] isParameter;
    private QuadraturePosterior? numeric;
    private Trial? trial;
    private string? numericFailure;
    private bool numericIsCurrent;
    private long summedAt;

    // The log density is first·log(t) - second·t - log(t) for a gamma, and first·t - second·t²/2 for a normal.
    private double dataFirst,
        dataSecond,
        first,
        second;

    public ConjugatePosterior(Analysis analysis, Prior prior, bool precise)
    {
        var (model, term) = (analysis.Model, prior.Terms[0]);
        (this.analysis, this.prior, this.precise, isGamma) = (
            analysis,
            prior,
            precise,
            model.Free[0].Domain.IsPositive
        );
        var p = term.Arguments;
        priorShape = new(
            prior.Context,
            term.Family switch
            {
                Gamma => p,
                Exponential => [1, p[0]],
                Normal => [p[0] / (p[1] * p[1]), 1 / (p[1] * p[1])],
                _ => [isGamma ? 1 : 0, 0],
            }
        );
        sums = new(
            new LikelihoodPrograms(model.Family, model.Arguments, model.Variables, row =>
                Shape(row, model.Variables[0])
            )
        );
        supported = new(model.Family.Support);
        context = new double[prior.Context.Length];
        isParameter = [.. analysis.Targets.Select((_, target) => analysis.ParameterOf(target) == 0)];
    }

    private double Mean => first / second;

    private double Deviation => isGamma ? Math.Sqrt(first) / second : 1 / Math.Sqrt(second);

    public static string? Objection(Analysis analysis, Prior prior)
    {
        const string Instead = "; a bare prior picks a route that applies";
        var model = analysis.Model;
        if (model.Size != 1 || prior.Hyper.Length > 0)
        {
            return $"conjugate needs one free parameter and a prior without hyperparameters{Instead}";
        }

        var (domain, family) = (model.Free[0].Domain, prior.Terms[0].Family);
        var matches = family is Flat || (domain == Bounds.Positive ? family is Gamma or Exponential : family is Normal);
        return domain == Bounds.Unit || !matches
                ? $"conjugate needs a gamma prior on a positive parameter, or a normal prior on a real one{Instead}"
            : Array.TrueForAll(analysis.Shape.Kinds, kind => HasConjugateShape(model, kind)) ? null
            : $"with this model and censoring the likelihood of {model.Free[0].Name} has no conjugate prior{Instead}";
    }

    public override string? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        Span<double> pair = stackalloc double[2];
        if (summedAt != trial.Serial)
        {
            if (!supported.Load(trial.Sample))
            {
                return SupportedRows.Outside;
            }

            sums.LoadAlongLanes(supported.Rows);
            SumAtItsOwnScale(pair);
            (dataFirst, dataSecond, summedAt) = (pair[0], pair[1], trial.Serial);
        }

        priorShape.Evaluate(context, pair);
        context.CopyTo(this.context);
        (this.trial, numericIsCurrent, first, second) = (trial, false, dataFirst + pair[0], dataSecond + pair[1]);
        return second > 0 && (first > 0 || !isGamma) ? null : Improper;
    }

    public override Outcome Expect(int target, Integrand integrand)
    {
        var c = integrand.Coefficient;
        if (!isParameter[target] || (!isGamma && integrand.Kind == IntegrandKind.Power))
        {
            return Numeric() is { } grid ? grid.Expect(target, integrand) : Outcome.Failed(numericFailure!);
        }

        return integrand.Kind switch
        {
            IntegrandKind.Mean => Mean,
            IntegrandKind.Exponential when !isGamma => (c * Mean) + (0.5 * c * c / second),
            IntegrandKind.Exponential => c < second ? -first * ScalarMath.Log1p(-c / second) : Outcome.Failed(Diverges),
            _ => first + c > 0 ? LogPowerMean(c) : Outcome.Failed(Diverges),
        };
    }

    public override bool ReachesZero(int target) =>
        isParameter[target] ? !isGamma && At(0).Below > NegligibleMass : Numeric()?.ReachesZero(target) ?? false;

    public override Outcome Quantile(int target, double p) =>
        isParameter[target]
            ? Marginals
                .Quantile(this, p, analysis.Model.Free[0].Domain, Mean + (Deviation * NormalMath.Quantile(p)))
                .Value
            : Numeric()?.Quantile(target, p) ?? Outcome.Failed(numericFailure!);

    public override Finding Shortest(int target, double level) =>
        isParameter[target]
            ? Marginals.Shortest(this, level, analysis.Model.Free[0].Domain, Mean, Deviation)
            : Numeric()?.Shortest(target, level) ?? Finding.Failed(numericFailure!);

    public override Outcome Minimise(int target, CustomLoss loss) =>
        Numeric()?.Minimise(target, loss) ?? Outcome.Failed(numericFailure!);

    public override double Density(int target, double value) =>
        isParameter[target] ? At(value).Density : Numeric()?.Density(target, value) ?? double.NaN;

    public (double Below, double Density) At(double value)
    {
        if (isGamma)
        {
            var x = second * value;
            return (
                Math.Exp(GammaMath.LogIncomplete(first, x, upper: false, 0)),
                second * Math.Exp(((first - 1) * Math.Log(x)) - x - GammaMath.LogGamma(first, 0))
            );
        }

        var z = (value - Mean) / Deviation;
        return (Math.Exp(NormalMath.LogCdf(z)), Math.Exp((-0.5 * z * z) - NormalMath.LogRootTwoPi) / Deviation);
    }

    /// <summary>What a row adds to the two coefficients, if it has the conjugate shape; they are then the same at any value of t.</summary>
    private static Formula[] Shape(Formula row, Formula t)
    {
        var slope = row.Derivative(t);
        var bend = slope.Derivative(t);
        return t.Bounds.IsPositive ? [-(t * (t * bend)), -(t * bend) - slope] : [slope - (t * bend), -bend];
    }

    private static bool HasConjugateShape(Model model, RowKind kind)
    {
        if (kind == RowKind.Interval)
        {
            return false;
        }

        var family = model.Family;
        var shape = new ScalarProgram(
            [family.X, model.Variables[0]],
            Shape(LikelihoodPrograms.Contribution(family, kind, model.Arguments), model.Variables[0])
        );
        var quantile = new ScalarProgram(
            [CustomFamily.Probability, model.Variables[0]],
            family.QuantileAt(CustomFamily.Probability, model.Arguments)
        );
        double[] here = new double[2],
            there = new double[2];
        return Array.TrueForAll([0.2, 0.5, 0.9], p =>
        {
            shape.Evaluate([quantile.Value(p, 1.0), 0.6], here);
            shape.Evaluate([quantile.Value(p, 1.0), 1.7], there);
            return Math.Abs(here[0] - there[0]) + Math.Abs(here[1] - there[1])
                < 1e-9 * (Math.Abs(here[0]) + Math.Abs(here[1]));
        });
    }

    // Far from t = first/second one of a gamma's coefficients is lost in the rounding of the other, so t is moved there.
    private void SumAtItsOwnScale(Span<double> pair)
    {
        double t = isGamma ? 1 : 0;
        for (var pass = 0; pass < 40; pass++)
        {
            sums.Total([t], pair);
            var balance = t * Math.Abs(pair[1]) / supported.Rows.Units;
            if (!isGamma || balance is > 1e-3 and < 1e3)
            {
                break;
            }

            t /= Math.Max(balance, 1e-10);
        }

        pair[0] = isGamma && Math.Abs(pair[0] - Math.Round(pair[0])) < 1e-9 ? Math.Round(pair[0]) : pair[0];
    }

    private double LogPowerMean(double c) =>
        c switch
        {
            -2 => -Math.Log((first - 1) / second * ((first - 2) / second)),
            -1 => -Math.Log((first - 1) / second),
            2 => Math.Log(Mean * ((first + 1) / second)),
            _ => GammaMath.LogGamma(first + c, 0) - GammaMath.LogGamma(first, 0) - (c * Math.Log(second)),
        };

    private QuadraturePosterior? Numeric()
    {
        numeric ??= new(analysis, prior, precise);
        if (!numericIsCurrent)
        {
            (numericFailure, numericIsCurrent) = (numeric.Compute(trial!, context), true);
        }

        return numericFailure is null ? numeric : null;
    }
}
