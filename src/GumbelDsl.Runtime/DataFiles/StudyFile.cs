using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Finds and reads the files that a study names.</summary>
internal static partial class StudyFile
{
    public static SourceText Read(string path, TextSpan? place = null)
    {
        var bytes = ReadBytes(path, place, 4L * SourceText.MostCharacters);
        using var reader = new StreamReader(new MemoryStream(bytes), TextEncodings.Detect(bytes));
        return new(path, reader.ReadToEnd()) { Folder = Path.GetDirectoryName(path) ?? "" };
    }

    public static string Identity(SourceText source) =>
        source.Name.Contains('\0', StringComparison.Ordinal) || source.Name == "" ? "" : Path.GetFullPath(source.Name);

    public static string Resolve(SourceText holder, string path, TextSpan place) =>
        path.Trim() == "" || path.Contains('\0', StringComparison.Ordinal)
            ? throw new DiagnosticException(Code.UnreadableFile, place, "this is not a file's name")
            : Path.Combine(holder.Folder, path);

    /// <summary>Reads no further than the limit, as a device or a pipe may have no length and no end.</summary>
    public static byte[] ReadBytes(string path, TextSpan? place, long limit)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            var length = file.CanSeek ? file.Length : 0;
            using var bytes = new MemoryStream(length <= limit ? (int)length : 0);
            var buffer = new byte[1 << 16];
            for (int count; length <= limit && bytes.Length <= limit && (count = file.Read(buffer)) > 0; )
            {
                bytes.Write(buffer, 0, count);
                limit = length == 0 ? Math.Min(limit, 64_000_000) : limit;
            }

            if (Math.Max(length, bytes.Length) > limit)
            {
                throw Limits.Exceeded(place, $"{path} has too many bytes", limit);
            }

            return bytes.Length == bytes.Capacity ? bytes.GetBuffer() : bytes.ToArray();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var missing = error is FileNotFoundException or DirectoryNotFoundException or ArgumentException;
            var cause = Directory.Exists(path) ? "it is a folder" : error.Message;
            var message = $"cannot read {path}: {(missing ? "there is no such file" : cause)}";
            var hint = place is null ? null : "paths are relative to the study's folder";
            throw new DiagnosticException(Code.UnreadableFile, place, message, missing ? NearMiss(path) ?? hint : null);
        }
    }

    /// <summary>Writes through a temporary file, so that a failure leaves the old contents whole.</summary>
    public static void WriteWhole(IEnumerable<(string Path, byte[] Bytes)> files)
    {
        var staged = new List<(string Temporary, string Path)>();
        try
        {
            foreach (var (named, bytes) in files)
            {
                var path = (File.Exists(named) ? File.ResolveLinkTarget(named, true)?.FullName : null) ?? named;
                if (Directory.Exists(path))
                {
                    throw new IOException($"{path} is a folder");
                }

                staged.Add(($"{path}.{Path.GetRandomFileName()}.tmp", path));
                Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
                File.WriteAllBytes(staged[^1].Temporary, bytes);
                if (File.Exists(path) && !OperatingSystem.IsWindows())
                {
                    File.SetUnixFileMode(staged[^1].Temporary, File.GetUnixFileMode(path));
                }
            }

            staged.ForEach(file => File.Move(file.Temporary, file.Path, overwrite: true));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var path = staged.Count > 0 ? staged[^1].Path : "the file";
            throw new DiagnosticException(Code.CannotWrite, null, $"cannot write {path}: {error.Message}");
        }
        finally
        {
            staged.Select(file => file.Temporary).Where(File.Exists).ToList().ForEach(File.Delete);
        }
    }

    /// <summary>Removes what <c>WriteWhole</c> had staged in a run that was killed before this one began.</summary>
    public static void SweepLeftovers(string folder)
    {
        using var process = Process.GetCurrentProcess();
        try
        {
            var staged = new DirectoryInfo(folder).GetFiles("*.tmp").Where(file => Staged().IsMatch(file.Name));
            staged.Where(file => file.LastWriteTime < process.StartTime).ToList().ForEach(file => file.Delete());
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // They may be another user's, and do no harm.
        }
    }

    public static void WriteWhole(string path, string text) => WriteWhole([(path, Encoding.UTF8.GetBytes(text))]);

    [GeneratedRegex(@"\.(svg|pdf|png|csv|json|tex|md|bib|html|docx|xlsx)\.[a-z0-5]{8}\.[a-z0-5]{3}\.tmp$")]
    private static partial Regex Staged();

    private static string? NearMiss(string path)
    {
        var folder = Path.GetDirectoryName(path) is { Length: > 0 } named ? named : ".";
        var options = new EnumerationOptions { IgnoreInaccessible = true };
        var files = Directory.Exists(folder) ? new DirectoryInfo(folder).EnumerateFiles("*", options) : [];
        return Spelling.DidYouMean(Path.GetFileName(path), files.Take(5000).Select(file => file.Name));
    }
}
