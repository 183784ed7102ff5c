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
internal sealed class LindleyPosterior : ApproximatePosterior
{
    private readonly int size;
    private readonly Information information;
    private readonly SupportedRows supported;
    private readonly LikelihoodSums sums;
    private readonly ScalarProgram logPrior;
    private readonly PriorMixture[] mixtures;
    private readonly ScalarProgram[] targets;
    private readonly (double Value, double Shift, double Variance)[] expansions;
    private readonly double[] covariance,
        pull,
        derivatives,
        inputs;
    private readonly Lanes[] laneInputs;

    public LindleyPosterior(Analysis analysis, Prior prior, bool precise)
        : base(analysis, prior, precise, "lindley", "Lindley's")
    {
        var model = analysis.Model;
        (size, information, supported) = (model.Size, new(model), new(model.Family.Support));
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

        targets = Array.ConvertAll(analysis.Targets, target => new ScalarProgram(
            model.Variables,
            target.Formula.WithDerivatives(model.Variables, 2)
        ));
        expansions = new (double, double, double)[targets.Length];
        (covariance, pull, derivatives) = (
            information.Covariance,
            new double[size],
            new double[size * (size + 1) * (size + 2) / 6]
        );
        (inputs, laneInputs) = (new double[variables.Length], new Lanes[variables.Length]);
    }

    protected override string? Expand(Trial trial, ReadOnlySpan<double> context)
    {
        trial.Fitter.Parameters.CopyTo(inputs, 0);
        context.CopyTo(inputs.AsSpan(size));
        if (PullOfPrior(context) is { } failure)
        {
            return failure;
        }

        information.At(trial.Fitter.Point, trial.Fitter.Factor);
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

    protected override Outcome Approximate(int target, Integrand integrand)
    {
        var ((value, shift, variance), c) = (expansions[target], integrand.Coefficient);
        var result = integrand.Kind switch
        {
            IntegrandKind.Mean => value + shift,
            IntegrandKind.Power => (c * Elementary.Log(Math.Abs(value)))
                + ScalarMath.Log1p((c * shift / value) + (0.5 * c * (c - 1) * variance / (value * value))),
            _ => (c * value) + ScalarMath.Log1p((c * shift) + (0.5 * c * c * variance)),
        };
        return double.IsFinite(value) ? result : Outcome.Failed(Finding.NotFinite);
    }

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
