using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime;
using GumbelDsl.Runtime.Execution;

namespace GumbelDsl.Tests.Commands;

public class TimingTests
{
    [Fact]
    public void Timings_name_each_method_of_each_block_and_change_no_result()
    {
        const string Study = """
            data d { values = [1, 2, 4, 7] }
            fit f { data = d; model = gamma; estimate ml = mle; interval boot = boot_p(99) }
            simulate s { truth = weibull(2, 1); censoring = complete(9); replications = 20; estimate spaced = mps }
            """;
        var timed = Gumbel.Run(Study, "--timings");
        Assert.Equal(Gumbel.Run(Study).Output, timed.Output);
        Assert.All((string[])["f: ml", "f: boot", "s: spaced", "s: samples"], part =>
            Assert.Matches($@"\d s +\d+%  {part}", timed.Error)
        );
    }

    [Fact]
    public void A_fit_reports_how_far_its_bootstrap_is()
    {
        var source = new SourceText(
            "",
            "data d { values = [1, 2, 4, 7] }\nfit f { data = d; model = gamma; interval b = boot_p(400) }"
        );
        var shares = new List<double>();
        var context = new RunContext(1, _ => { }, TestContext.Current.CancellationToken)
        {
            Progress = (_, total, job) => job((size, _) => shares.Add(shares.LastOrDefault() + ((double)size / total))),
        };
        var session = new Session(new());
        session.Start(session.Check(source, context.Cancellation), context).OfType<Work>().Single().Result(context);
        Assert.Equal(Enumerable.Range(0, 50).Select(batch => batch / 50.0), shares, (one, other) =>
            Math.Abs(one - other) < 1e-3
        );
    }
}
