namespace GumbelDsl.Tests.Commands;

public class ReplTests
{
    [Fact]
    public void Piped_input_goes_on_after_errors_and_names_their_lines()
    {
        var ran = Gumbel.WithInput(
            "let x = 1 +\n  2\nx + y\ndata d {\n  values = [1 2]\n  count = [1]\n}\n:lisst\nlet x = 5\nx * 2\n:quit\n99\n"
        );
        Assert.Equal((1, "10\n"), (ran.Status, ran.Output));
        Assert.Matches("^<stdin>:3:5: error GUM201[^<]*<stdin>:5:15: error GUM103[^<]*did you mean ':list'", ran.Error);
    }

    [Fact]
    public void Help_list_and_reset()
    {
        var output = Gumbel
            .WithInput("let f(x) = x + 1\n:list\n:help weibull\n:help simulate\n:help\n:reset\n:list\n")
            .Succeeded()
            .Output;
        Assert.Matches(
            @"^f\(x\) = x \+ 1[\s\S]*1 - exp\(-\(x/scale\)\^shape\)[\s\S]*replications[\s\S]*:load FILE[\s\S]*Nothing is defined yet",
            output
        );
    }

    [Fact]
    public void A_saved_session_reruns_to_the_same_numbers_from_another_folder()
    {
        using var folder = new Folder();
        folder.Write("in/t.csv", "x\n1\n2\n6\n");
        var loaded = folder.Write(
            "in/a.gum",
            "data d { values = read(\"t.csv\").x }\nfit f { data = d; model = weibull }"
        );
        var session = Gumbel.WithInput(
            $$"""
            :load {{loaded}}
            fit f { data = d; model = exponential }
            let rate = f.mle.rate
            nonsense
            csharp { double G(double x) => x; }
            csharp { double G(double x) => 2 * x; }
            fit f { data = d; model = gamma(rate = G(rate)); interval boot_p(400) }
            f.mle
            simulate s { truth = exponential(rate); censoring = complete(4) }
            :plot f {{folder["plots"]}}
            :save {{folder["out/saved.gum"]}}
            """
        );
        var rerun = Gumbel.Command("run", folder["out/saved.gum"]).Succeeded().Output;
        Assert.Contains(
            rerun[rerun.IndexOf("fit f: gamma(rate = 0.6666", StringComparison.Ordinal)..],
            session.Output,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("weibull", rerun, StringComparison.Ordinal);
        Assert.True(File.Exists(folder["plots/f-probability.svg"]));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void On_a_terminal_it_completes_edits_blocks_survives_interruption_and_remembers()
    {
        var tmux = Gumbel.Tool("tmux");
        using var home = new Folder();
        string Tmux(params string[] arguments) =>
            Gumbel
                .Start(
                    tmux,
                    ["-S", home["socket"], "-f", "/dev/null", .. arguments],
                    ("XDG_DATA_HOME", home.Root),
                    ("LC_ALL", "C.UTF-8")
                )
                .Finish()
                .Output;
        string Screen() => Tmux("capture-pane", "-p", "-S", "-200");
        void Await(string pattern) =>
            Gumbel.WaitUntil(
                () => System.Text.RegularExpressions.Regex.IsMatch(Screen(), pattern),
                () => $"wanted {pattern} in\n{Screen()}"
            );
        void Enter(string text, string pattern)
        {
            Tmux("send-keys", "-l", text);
            Await(System.Text.RegularExpressions.Regex.Escape(text.Trim()));
            Tmux("send-keys", "Enter");
            Await(pattern);
        }

        try
        {
            Tmux(
                "new-session",
                "-d",
                "-x",
                "130",
                "-y",
                "50",
                "sh",
                "-c",
                "trap : INT; \"$0\"; echo ended $?; \"$0\"",
                Gumbel.Executable
            );
            Await("gum>");
            foreach (var typed in (string[])["w", "we", "wei", "weib"])
            {
                // Key by key, as pasted text opens no menu.
                Tmux("send-keys", "-l", typed[^1..]);
                Await($"gum> {typed}");
            }

            Await(@"F\(x\) = 1 - exp");
            Tmux("send-keys", "Tab");
            Await("gum> weibull");
            Enter("(1, 21).mean()", @"\n21\ngum>");
            Enter("data d {", @"\{\s*\n");
            Enter("values = [1, 2, 4] }", @"\}\ngum>");
            Enter("csharp { int Spin() { Console.WriteLine(\"spinning\" + 1); while (true) { } } }", @"\} \} \}\ngum>");
            Enter("Spin()", "spinning1");
            Tmux("send-keys", "C-c");
            Await("kept.\ngum>");
            Enter(
                "simulate s { truth = gamma(2, 1); censoring = complete(50); replications = 1e9 }",
                @"s: \d+:\d\d:\d\d left"
            );
            Tmux("send-keys", "C-c");
            Await(@"kept[\s\S]*kept.\ngum>");
            Tmux("send-keys", "let burst = 6", "Enter", "burst * 101", "Enter", "burst * 102", "Enter");
            Await(@"\n606\n[\s\S]*\n612\ngum>");
            Enter("d.size * 111", @"\n333\ngum>");
            Tmux("send-keys", "C-d");
            Await(@"ended 0[\s\S]*gum>");
            Tmux("send-keys", "Up");
            Await(@"ended 0[\s\S]*gum> d.size \* 111");
            Assert.DoesNotContain("error", Screen(), StringComparison.Ordinal);
        }
        finally
        {
            Tmux("kill-session");
        }
    }
}
