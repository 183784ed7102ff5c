using BenchmarkDotNet.Attributes;
using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Benchmarks;

/// <summary>The pieces of one replication, on 45 failures of 50 Weibull units.</summary>
[MemoryDiagnoser]
public class Kernels
{
    private const int Values = 512;

    private readonly double[] truth = [2, 10],
        inputs = [.. Enumerable.Range(1, Values).Select(i => i / 100.0)],
        outputs = new double[Values];
    private readonly RandomStream random = new(StreamKey.FromSeed(1));
    private readonly Sample sample = new(),
        scratch = new();
    private readonly LifeTest test;
    private readonly Fitter builtIn,
        typed;
    private readonly PosteriorDensity density;

    public Kernels()
    {
        var weibull = Families.Named("weibull");
        var model = new Model(weibull);
        test = new(weibull, new(NamedSchemes.TypeTwo(50, 45)), RowLayout.Plain, reused: true);
        test.SetParameters(truth);
        test.Run(random, sample);
        builtIn = new(model.Likelihood);
        var cdf = 1 - Formula.Exp(-Formula.Power(weibull.X / model.Variables[1], model.Variables[0]));
        typed = new(
            new Model(new CustomFamily("typed", Bounds.Positive, weibull.Parameters, new(cdf, null))).Likelihood
        );
        density = new(
            new(
                model,
                new(
                    [.. model.Variables.Select(variable => new PriorTerm(variable, Families.Named("gamma"), [2, 1]))],
                    [],
                    []
                ),
                PosteriorSpace.Joint
            )
        );
        density.Load(sample, []);
    }

    [Benchmark(OperationsPerInvoke = Values)]
    public void LaneExp() => LaneLoops.Map<LaneOperators.Exp>(Lanes.Of(inputs), Lanes.Of(outputs));

    [Benchmark(OperationsPerInvoke = Values)]
    public void LaneLog() => LaneLoops.Map<LaneOperators.Log>(Lanes.Of(inputs), Lanes.Of(outputs));

    [Benchmark(OperationsPerInvoke = Values)]
    public void ScalarExp()
    {
        for (var i = 0; i < inputs.Length; i++)
        {
            outputs[i] = Math.Exp(inputs[i]);
        }
    }

    [Benchmark]
    public void SimulateTest() => test.Run(random, scratch);

    [Benchmark]
    public double FitBuiltIn() => builtIn.Maximise(sample, Effort.Survey, truth).Value;

    [Benchmark]
    public double FitFormula() => typed.Maximise(sample, Effort.Survey, truth).Value;

    [Benchmark(OperationsPerInvoke = Lanes.Width)]
    public double PosteriorDensity()
    {
        (density.Point[0], density.Point[1]) = (random.NextDouble(), 2.3);
        return density.Evaluate().Sum();
    }
}
