using CsCheck;
using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Bayes.Chains;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Tests.Statistics;

/// <summary>A screen saves a chain most passes over the rows, and changes none of its draws.</summary>
public class ScreenTests
{
    public static TheoryData<string> Names => [.. RuggedModels.All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Speed", "Slow")]
    public void Screened_chains_make_the_same_draws(string name)
    {
        var (text, typical, _) = RuggedModels.All[name];
        var comparison = new Comparison(RuggedModels.Define(text), typical);
        for (var index = 0; index < 6 * Seeded.Effort; index++)
        {
            comparison.Run(index);
        }

        Assert.InRange(comparison.Runs, 1, int.MaxValue);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void So_do_those_of_generated_models()
    {
        var spared = 0.0;
        for (var index = 0; index < 8 * Seeded.Effort; index++)
        {
            var (text, typical) = GeneratedModels.Draw(200 + index);
            var comparison = new Comparison(RuggedModels.Define(text), typical);
            comparison.Run(index);
            spared += comparison.Spared;
        }

        Assert.InRange(spared, 1, double.MaxValue);
    }

    [Theory]
    [InlineData("chen")]
    [InlineData("unit")]
    [InlineData("lomax")]
    public void A_smooth_likelihood_is_spared_most_passes(string name)
    {
        var (text, typical, _) = RuggedModels.All[name];
        var comparison = new Comparison(RuggedModels.Define(text), typical);
        foreach (var index in Enumerable.Range(0, 15).Where(index => index % 5 >= 2))
        {
            comparison.Run(index);
        }

        Assert.InRange(comparison.Spared / comparison.Runs, 0.7, 1);
    }

    // Each row raises a bump in the likelihood, which may be far narrower than the spacing of the nodes.
    [Theory]
    [InlineData(30)]
    [InlineData(300)]
    [InlineData(3000)]
    [Trait("Speed", "Slow")]
    public void Narrow_bumps_between_the_nodes_change_no_draw(int sharpness)
    {
        var text = Invariant(
            $"(m) {{ cdf(x) = 0.9999 * normal_cdf(x - m) + 0.0001 * normal_cdf({sharpness} * (x - m)) }}"
        );
        var comparison = new Comparison(RuggedModels.Define(text), [1]);
        for (var index = 0; index < 15 * Seeded.Effort; index++)
        {
            comparison.Run(index);
        }

        Assert.Equal(15 * Seeded.Effort, comparison.Runs);
    }

    [Fact]
    public void A_cube_gives_back_a_smooth_function_within_its_rim_and_what_it_dropped() =>
        Gen.Select(Gen.Int[1, 3], Gen.Int[4, 8], Gen.Double[-1, 1].Array[3], Gen.Double[-1, 1].Array[3])
            .Always(60, tried =>
            {
                var (size, nodes, slopes, at) = (tried.Item1, 2 * tried.Item2, tried.Item3, tried.Item4);
                double Function(Func<int, double> coordinate) =>
                    Math.Exp(Enumerable.Range(0, size).Sum(axis => slopes[axis] * coordinate(axis)));
                var cube = new ChebyshevCube(size);
                cube.Restart(nodes);
                for (var index = 0; index < cube.Values.Length; index++)
                {
                    cube.Values[index] = Function(axis => cube.Node(index, axis));
                }

                cube.Fit(negligible: 1e-7);
                var bound = (cube.Rim + cube.Dropped)[0] + 1e-12;
                Assert.InRange(bound, 0, 0.01);
                Assert.Equal(Function(axis => at[axis]), cube.At([.. at[..size].Select(x => (Lanes)x)])[0], bound);
            });

    private sealed class Comparison(Model model, double[] typical)
    {
        private readonly Analysis analysis = new(
            model,
            Analysis.ParameterTargets(model),
            [],
            SampleShape.Of(new Arm(NamedSchemes.TypeTwo(2, 1)))
        );

        private readonly Prior prior = new([.. model.Variables.Zip(typical, TermFor)], [], []);

        public int Runs { get; private set; }

        /// <summary>The share of each run's proposals that the screen settled, added over the runs.</summary>
        public double Spared { get; private set; }

        public void Run(int index)
        {
            var sampler = (ChainSampler)(index / 2 % 3);
            var settings = new ChainSettings(Draws: 8 * 3000, BurnIn: 500, Chains: 8, sampler);
            var workspace = new Workspace(analysis, isSingleFit: false, TestContext.Current.CancellationToken);
            var trial = workspace.Begin(0, StreamKey.FromSeed(index));
            trial.Hint = RuggedModels.Draw(model, typical, index, trial.Sample);
            var screened = new ChainBatch(workspace, prior, settings);
            var run = screened.For(trial);

            var plain = new ChainBatch(workspace, prior, settings) { MayScreen = false }.For(trial);
            Assert.Equal(plain.Failure, run.Failure);
            if (run.Failure is not null)
            {
                // Only these samplers need the maximum, and a fit of its own must show that there is none.
                Assert.Equal(Why.ChainNeedsMle, run.Failure.Code);
                Assert.NotEqual(ChainSampler.Tuned, sampler);
                Assert.NotNull(new Fitter(model.Likelihood).Maximise(trial.Sample).Failure);
                return;
            }

            for (var axis = 0; axis < model.Size; axis++)
            {
                var isSame = Lanes.Flat(plain.Draws.Column(axis)).SequenceEqual(Lanes.Flat(run.Draws.Column(axis)));
                Assert.True(isSame, Invariant($"case {index}"));
            }

            Assert.Equal(plain.Acceptance, run.Acceptance);
            Runs++;
            Spared += screened.Test.Spared / (3500.0 * (sampler == ChainSampler.Gibbs ? model.Size : 1));
        }

        private static PriorTerm TermFor(Formula variable, double typical) =>
            variable.Bounds.IsNonNegative
                ? new(variable, Families.Named("gamma"), [3, 3 / typical])
                : new(variable, Families.Named("normal"), [typical, 5]);
    }
}
