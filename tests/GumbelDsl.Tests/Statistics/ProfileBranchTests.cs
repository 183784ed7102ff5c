using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Intervals;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>A profile may skip the search for other branches only where that would find none.</summary>
public class ProfileBranchTests
{
    [Fact]
    [Trait("Speed", "Slow")]
    public void A_region_that_is_taken_for_one_lump_has_no_other_branch()
    {
        var sample = new Sample();
        var confidence = Confidence.Usual;
        var verdicts = new List<bool>();
        foreach (var index in Enumerable.Range(9000, 20 * Seeded.Effort))
        {
            var (text, typical) = GeneratedModels.Draw(index);
            var model = RuggedModels.Define(text);
            RuggedModels.Draw(model, typical, index, sample);
            var fit = new Fitter(model.Likelihood).Maximise(sample);
            verdicts.Add(fit.IsRegular && new Landmarks(model).IsCompact(fit, 0.5 * confidence.Z * confidence.Z));
            foreach (var target in model.Variables.Append(model.Law.Family.QuantileAt(0.9, model.Arguments)))
            {
                if (verdicts[^1])
                {
                    Finding Interval() => new Profiler(model, target).Interval(fit, confidence, confidence.Z);
                    var searched = ReferenceMode.During(Interval);
                    Close.Relatively(searched.Lower, Interval().Lower, 1e-6);
                    Close.Relatively(searched.Upper, Interval().Upper, 1e-6);
                }
            }
        }

        Assert.InRange(verdicts.Count(isCompact => isCompact), verdicts.Count / 10, verdicts.Count * 9 / 10);
    }

    // The parts lie so far apart that each is fitted as if alone, and the share has a binomial likelihood.
    [Fact]
    public void A_mixtures_parts_keep_their_own_intervals()
    {
        var ran = Gumbel
            .Run(
                """
                model two(a, b, w: unit) = mixture([normal(a, 1), normal(b, 1)], [w, 1 - w])
                data d { values = concat((1..16) / 8, 40 + (1..25) / 10) }
                fit f { model = two; data = d; estimate ml = mle; interval range = profile }
                """
            )
            .Succeeded();
        double[] lengths =
        [
            .. ((string[])["a", "b"]).Select(name => ran["range", name, "upper"] - ran["range", name, "lower"]),
        ];
        Close.Relatively(2 * 1.959963984540054 / 5, lengths.Min(), 1e-6);
        Close.Relatively(2 * 1.959963984540054 / 4, lengths.Max(), 1e-6);
    }

    // With A(mu) the sum of the absolute deviations, the profile is -n·log A(mu): convex between any two kinks.
    [Fact]
    public void A_laplace_locations_ends_lie_between_the_kinks_where_its_profile_has_fallen_far_enough()
    {
        var model = RuggedModels.Define("(mu, sigma: positive) = laplace(mu, sigma)");
        var fitter = new Fitter(model.Likelihood);
        var profiler = new Profiler(model, model.Variables[0]);
        var sample = new Sample();
        var z = Confidence.Usual.Z;
        foreach (var number in Enumerable.Range(0, 60 * Seeded.Effort).Select(i => (15 * i) + (3 * (i % 5))))
        {
            RuggedModels.Draw(model, [3, 2], number, sample);
            var values = sample.Failures;
            double Profile(double mu) => -values.Length * Math.Log(values.Sum(value => Math.Abs(value - mu)));
            var ends = profiler.Interval(fitter.Maximise(sample), Confidence.Usual, z);
            var top = Profile(values[values.Length / 2]);
            Assert.Equal(0.5 * z * z, top - Profile(ends.Lower), 1e-6);
            Assert.Equal(0.5 * z * z, top - Profile(ends.Upper), 1e-6);
        }
    }

    [Theory]
    [InlineData("(mu, sigma: positive) = laplace(mu, sigma)")]
    [InlineData("(mu, sigma: positive) = laplace(mu, sigma * (1 + mu^2 / 9))")]
    public void Kinks_that_the_likelihood_rules_out_do_not_move_a_profiles_ends(string text)
    {
        var model = RuggedModels.Define(text);
        var fitter = new Fitter(model.Likelihood);
        var sample = new Sample();
        var confidence = Confidence.Usual;
        foreach (var number in Enumerable.Range(500, 15 * Seeded.Effort))
        {
            RuggedModels.Draw(model, [3, 2], number, sample);
            var fit = fitter.Maximise(sample);
            foreach (var target in model.Variables.Append(model.Law.Family.QuantileAt(0.9, model.Arguments)))
            {
                Finding Interval() => new Profiler(model, target).Interval(fit, confidence, confidence.Z);
                var everywhere = ReferenceMode.During(Interval);
                var pruned = Interval();
                Close.Relatively(everywhere.Lower, pruned.Lower, 1e-6);
                Close.Relatively(everywhere.Upper, pruned.Upper, 1e-6);
            }
        }
    }
}
