using System.Text;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Plots;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Reports;

internal static class OutputFolder
{
    /// <summary>Fails now, rather than after a long run, if the folder cannot be made.</summary>
    public static void Prepare(string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new DiagnosticException(
                Code.CannotWrite,
                null,
                $"cannot use the folder '{folder}': {(File.Exists(folder) ? "a file has that name" : error.Message)}"
            );
        }
    }

    /// <summary>Everything is made before anything is replaced.</summary>
    /// <returns>The report's path.</returns>
    public static string Write(
        string folder,
        SourceText study,
        IReadOnlyList<Result> results,
        IEnumerable<Diagnostic> warnings
    )
    {
        var sections = results.Select(result => (Result: result, Plots: Draw(result.Figures()))).ToList();
        Save(
            folder,
            [
                ("results", ".json", LongTable.Json(results)),
                ("results", ".csv", LongTable.Csv(results)),
                ("tables", ".tex", LatexReport.Document(results)),
                ("report", ".html", HtmlReport.Render(study, sections, warnings)),
                .. results.Select(result => ($"{result.Name}-tables", ".tex", LatexReport.Tables(result))),
                .. sections.SelectMany(
                    section => section.Plots,
                    (section, plot) => ($"{section.Result.Name}-{plot.Figure.Name}", ".svg", plot.Svg)
                ),
            ]
        );
        return Path.Combine(folder, "report.html");
    }

    /// <returns>The files' paths.</returns>
    public static List<string> WritePlots(string folder, string owner, IEnumerable<Figure> figures) =>
        Save(folder, [.. Draw(figures).Select(plot => ($"{owner}-{plot.Figure.Name}", ".svg", plot.Svg))]);

    private static (Figure Figure, string Svg)[] Draw(IEnumerable<Figure> figures) =>
        [.. figures.Where(figure => figure.HasPoints).Select(figure => (figure, SvgPlot.Render(figure)))];

    private static List<string> Save(string folder, (string Stem, string Extension, string Text)[] files)
    {
        // A label may hold anything, and some file systems ignore letter case.
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var paths = files
            .Select(file =>
            {
                var stem = string.Concat(
                    file.Stem.Take(70)
                        .Select(letter => char.IsLetterOrDigit(letter) || letter is '_' or '-' ? letter : '_')
                );
                return Path.Combine(
                    folder,
                    Enumerable
                        .Range(1, files.Length)
                        .Select(copy => stem + (copy > 1 ? Invariant($"-{copy}") : "") + file.Extension)
                        .First(taken.Add)
                );
            })
            .ToList();
        StudyFile.WriteWhole(paths.Zip(files, (path, file) => (path, Encoding.UTF8.GetBytes(file.Text))));
        return paths;
    }
}
