using System.Collections.Concurrent;

namespace GumbelDsl.Tests.Commands;

public sealed class WatchTests
{
    [Fact]
    public void A_study_runs_again_when_it_or_its_data_is_saved_and_outlives_an_error()
    {
        using var folder = new Folder();
        folder.Write("a.csv", "x\n100\n11\n");
        var study = folder.Write("a.gum", "sum(read(\"a.csv\").x)");
        var lines = new ConcurrentQueue<string?>();
        using var process = Gumbel.Start(Gumbel.Executable, ["run", study, "--watch"], ("TMPDIR", folder.Root));
        process.OutputDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.ErrorDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        int Count(string words) => lines.Count(line => line?.Contains(words, StringComparison.Ordinal) == true);
        void Await(string words, int runs) =>
            Gumbel.WaitUntil(() => Count(words) > 0 && Count("Watching") >= runs, () => string.Join('\n', lines));
        try
        {
            Await("111", 1);
            folder.Write("a.csv", "x\n200\n22\n");
            Await("222", 2);
            folder.Write("a.gum", "nonsense");
            Await("error GUM", 3);
            folder.Write("a.gum", "300 + 33");
            Await("333", 4);
            Assert.False(process.HasExited);
        }
        finally
        {
            process.Kill();
            process.WaitForExit();
        }
    }
}
