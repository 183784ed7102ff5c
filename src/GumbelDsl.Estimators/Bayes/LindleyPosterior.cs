using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// Lindley's approximation about the MLE, in the model's own parameters. For any function h of a target it comes to
/// h + h'·shift + h''·variance/2, so each target needs just those two numbers.
/// </summary>
internal sealed class LindleyPosterior : Posterior
{
    public const string OnlyExpectations =
        "lindley approximates expectations only, so it gives no median, "
        + "interval or loss of your own; use quadrature or mcmc";

    private const string OutOfRange =
        "Lindley's approximation falls outside the range of the target; use quadrature or mcmc";

    private readonly int size;
    private readonly TailScout scout;
    private readonly SupportedRows supported;
    private readonly LikelihoodSums sums;
    private readonly ScalarProgram logPrior;
    private readonly PriorMixture[] mixtures;
    private readonly ScalarProgram[] parameters,
        targets;
    private readonly (double Value, double Shift, double Variance)[] expansions;
    private readonly double[] covariance,
        pull,
        derivatives,
        inputs;
    private readonly Lanes[] laneInputs;
    private readonly TargetCensus census;
    private readonly bool[] isParameter;
    private string? caveat;

    public LindleyPosterior(Analysis analysis, Prior prior, bool precise)
    {
        census = new(analysis, prior, precise);
        isParameter = [.. analysis.Targets.Select((_, target) => analysis.ParameterOf(target) >= 0)];
        var model = analysis.Model;
        (size, scout, supported) = (model.Size, new(analysis, prior), new(model.Family.Support));
        var lower = 1 + size + (size * (size + 1) / 2);
        sums = new(
            new LikelihoodPrograms(model, model.Arguments, model.Variables, row =>
                row.WithDerivatives(model.Variables, 3)[lower..]
            )
        );
        Formula[] variables = [.. model.Variables, .. prior.Context];
        Formula[] Slopes(IEnumerable<PriorTerm> terms) =>
            terms.Aggregate((Formula)0, (sum, term) => sum + term.LogDensity).WithDerivatives(model.Variables, 1);
        var groups = prior.Groups();
        logPrior = new(
            variables,
            Slopes(groups.Where(group => group.Hyper.Length == 0).SelectMany(group => group.Terms))
        );
        mixtures =
        [
            .. groups
                .Where(group => group.Hyper.Length > 0)
                .Select(group => new PriorMixture(variables, prior.Context, group.Hyper, Slopes(group.Terms))),
        ];
        parameters = Array.ConvertAll(model.Variables, variable => Coordinates.Of(model).Compile(variable, 1));
        targets = Array.ConvertAll(analysis.Targets, target => new ScalarProgram(
            model.Variables,
            target.Formula.WithDerivatives(model.Variables, 2)
        ));
        expansions = new (double, double, double)[targets.Length];
        (covariance, pull, derivatives) = (
            new double[size * size],
            new double[size],
            new double[size * (size + 1) * (size + 2) / 6]
        );
        (inputs, laneInputs) = (new double[variables.Length], new Lanes[variables.Length]);
    }

    public override string? Caveat => caveat;

    public override string? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        if (trial.Maximise() is { } noMle)
        {
            return noMle;
        }

        if (trial.Fitter.Irregularity is not null)
        {
            return "lindley expands about a smooth maximum, "
                + "and this one lies at an edge or a kink; use quadrature or mcmc";
        }

        census.Restart(scout, trial, context);
        trial.Fitter.Parameters.CopyTo(inputs, 0);
        context.CopyTo(inputs.AsSpan(size));
        if ((scout.Survey(trial, context) ?? PullOfPrior(context)) is { } failure)
        {
            return failure;
        }

        FindCovariance(trial.Fitter);
        AddPullOfSkewness(trial);
        Span<double> packed = stackalloc double[targets[0].OutputCount],
            gradient = stackalloc double[size],
            hessian = stackalloc double[size * size];
        Span<double> spread = stackalloc double[size];
        for (var target = 0; target < targets.Length; target++)
        {
            targets[target].Evaluate(inputs, packed);
            var value = Likelihood.Unpack(packed, gradient, hessian);
            SmallMatrix.Multiply(covariance, gradient, spread);
            expansions[target] = (
                value,
                (0.5 * SmallMatrix.Dot(hessian, covariance)) + SmallMatrix.Dot(spread, pull),
                SmallMatrix.Dot(spread, gradient)
            );
        }

        return null;
    }

    public override Outcome Expect(int target, Integrand integrand)
    {
        // A function of the parameters often explodes in a far corner. Papers give the expansion all the same, and so
        // does this, with the verdict beside it.
        var verdict = scout.Judge(target, integrand);
        caveat = verdict switch
        {
            Verdict.Exists => null,
            Verdict.Remote => "the exact expectation rests on a far tail, which Lindley's expansion does not see",
            _ => "the exact expectation diverges in a far tail, which Lindley's expansion does not see",
        };
        if (Obstacle(verdict) is { } obstacle && (verdict == Verdict.HasPole || isParameter[target]))
        {
            return Outcome.Failed(obstacle);
        }

        var ((value, shift, variance), c) = (expansions[target], integrand.Coefficient);
        var result = integrand.Kind switch
        {
            IntegrandKind.Mean => value + shift,
            IntegrandKind.Power => (c * Math.Log(Math.Abs(value)))
                + ScalarMath.Log1p((c * shift / value) + (0.5 * c * (c - 1) * variance / (value * value))),
            _ => (c * value) + ScalarMath.Log1p((c * shift) + (0.5 * c * c * variance)),
        };
        if (!double.IsFinite(value))
        {
            return Outcome.Failed(Finding.NotFinite);
        }

        return double.IsFinite(result) ? result : Outcome.Failed(OutOfRange);
    }

    public override string? Objection(int target, double estimate) =>
        scout.Shapes[target].Bounds.Contains(estimate) ? null : OutOfRange;

    public override bool ReachesZero(int target) => census.ReachesZero(target);

    public override bool IsUndefined(int target) => census.IsUndefined(target);

    public override Outcome Quantile(int target, double p) => Outcome.Failed(OnlyExpectations);

    public override Finding Shortest(int target, double level) => Finding.Failed(OnlyExpectations);

    public override Outcome Minimise(int target, CustomLoss loss) => Outcome.Failed(OnlyExpectations);

    public override double Density(int target, double value) => double.NaN;

    private string? PullOfPrior(ReadOnlySpan<double> context)
    {
        Span<double> results = stackalloc double[size + 1];
        logPrior.Evaluate(inputs, results);
        foreach (var mixture in mixtures)
        {
            for (var i = 0; i < inputs.Length; i++)
            {
                laneInputs[i] = inputs[i] * (i < size ? 1.0 + (Lanes.Indices * 0.01) : 1.0);
            }

            mixture.Load(context);
            results[0] += mixture.LogDensity(laneInputs)[0];
            if (double.IsFinite(results[0]) && !mixture.IsResolved(laneInputs))
            {
                return PriorMixture.Unresolved;
            }

            for (var i = 1; i <= size; i++)
            {
                results[i] += mixture.Average(i, laneInputs)[0];
            }
        }

        results[1..].CopyTo(pull);
        return double.IsFinite(results[0])
            ? null
            : "the prior has no mass at the maximum likelihood estimate, where lindley expands; use quadrature or mcmc";
    }

    private void FindCovariance(Fitter fitter)
    {
        Span<double> factor = stackalloc double[size * size],
            row = stackalloc double[size + 1];
        for (var i = 0; i < size; i++)
        {
            parameters[i].Evaluate(fitter.Point, row);
            SmallMatrix.MultiplyTransposed(fitter.Factor, row[1..], factor.Slice(i * size, size));
        }

        for (var i = 0; i < covariance.Length; i++)
        {
            covariance[i] = SmallMatrix.Dot(factor.Slice(i / size * size, size), factor[(i % size * size)..]);
        }
    }

    // Adds half of L_ijk·σ_ij to each k. A third derivative is listed once for all its orders of indices.
    private void AddPullOfSkewness(Trial trial)
    {
        supported.Load(trial.Sample);
        sums.LoadAlongLanes(supported.Rows);
        sums.Total(inputs, derivatives);
        for (int i = 0, next = 0; i < size; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                for (var k = 0; k <= j; k++)
                {
                    var share =
                        derivatives[next++]
                        / (
                            (i == j, j == k) switch
                            {
                                (true, true) => 6,
                                (false, false) => 1,
                                _ => 2,
                            }
                        );
                    pull[k] += share * covariance[(i * size) + j];
                    pull[j] += share * covariance[(i * size) + k];
                    pull[i] += share * covariance[(j * size) + k];
                }
            }
        }
    }
}
