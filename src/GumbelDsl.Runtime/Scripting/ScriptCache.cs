using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using GumbelDsl.Estimators;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.DataFiles;

namespace GumbelDsl.Runtime.Scripting;

/// <summary>
/// Keeps compiled scripts in the user's cache folder. A file is a checksum and then its contents; one that fails the
/// check is rebuilt.
/// </summary>
internal static class ScriptCache
{
    private const int MostFiles = 500;

    private static readonly ConcurrentDictionary<string, CompiledScript> InMemory = new();

    /// <summary>The folder, if others can write to it, and so could plant code there.</summary>
    public static string? OpenFolder =>
        !OperatingSystem.IsWindows()
        && Chosen is { } folder
        && Directory.Exists(folder)
        && (File.GetUnixFileMode(folder) & (UnixFileMode.GroupWrite | UnixFileMode.OtherWrite)) != 0
            ? folder
            : null;

    private static string? Folder => OpenFolder is null ? Chosen : null;

    private static string? Chosen =>
        new[]
        {
            Environment.GetEnvironmentVariable("GUMBEL_CACHE"),
            Under(Environment.GetEnvironmentVariable("XDG_CACHE_HOME"), "gumbel"),
            OperatingSystem.IsWindows()
                ? Under(Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData), "gumbel")
                : Under(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache/gumbel"),
        }.FirstOrDefault(folder => !string.IsNullOrEmpty(folder));

    /// <summary>The tool's own identity is part of the key, as scripts are compiled against it.</summary>
    public static string Key(IEnumerable<string> blocks) =>
        Convert.ToHexStringLower(
            SHA256.HashData(
                Encoding.UTF8.GetBytes(
                    string.Join(
                        '\0',
                        [
                            typeof(ScriptCache).Module.ModuleVersionId.ToString(),
                            typeof(Sample).Module.ModuleVersionId.ToString(),
                            Environment.Version.ToString(),
                            .. blocks,
                        ]
                    )
                )
            )
        );

    public static CompiledScript? Find(string key)
    {
        try
        {
            return InMemory.GetValueOrDefault(key)
                ?? (
                    Folder is { } folder && File.Exists(PathOf(folder, key))
                        ? Decode(key, File.ReadAllBytes(PathOf(folder, key)))
                        : null
                );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public static void Keep(string key, CompiledScript script)
    {
        InMemory[key] = script;
        try
        {
            if (Folder is { } folder)
            {
                _ = OperatingSystem.IsWindows()
                    ? Directory.CreateDirectory(folder)
                    : Directory.CreateDirectory(
                        folder,
                        UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
                    );
                StudyFile.WriteWhole([(PathOf(folder, key), Encode(key, script))]);
                new DirectoryInfo(folder)
                    .GetFiles("*.script")
                    .OrderByDescending(file => file.LastWriteTimeUtc)
                    .Skip(MostFiles)
                    .ToList()
                    .ForEach(file => file.Delete());
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or DiagnosticException)
        {
            // Without a cache the next run is only slower.
        }
    }

    private static string? Under(string? parent, string child) =>
        string.IsNullOrEmpty(parent) ? null : Path.Combine(parent, child);

    private static string PathOf(string folder, string key) => Path.Combine(folder, key + ".script");

    private static byte[] Encode(string key, CompiledScript script)
    {
        using var contents = new MemoryStream();
        using var writer = new BinaryWriter(contents);
        writer.Write(key);
        writer.Write(script.Fingerprint);
        writer.Write(
            string.Join(
                '\n',
                script.Methods.Select(method =>
                    string.Join(
                        '\t',
                        [
                            method.Name,
                            method.Returns,
                            Invariant($"{method.Block}"),
                            Invariant($"{method.Line}"),
                            .. method.Parameters.SelectMany(parameter => (string[])[parameter.Name, parameter.Type]),
                        ]
                    )
                )
            )
        );
        writer.Write(script.Assembly);
        return [.. SHA256.HashData(contents.ToArray()), .. contents.ToArray()];
    }

    private static CompiledScript? Decode(string key, byte[] file)
    {
        if (
            file.Length <= SHA256.HashSizeInBytes
            || !SHA256
                .HashData(file.AsSpan(SHA256.HashSizeInBytes))
                .AsSpan()
                .SequenceEqual(file.AsSpan(0, SHA256.HashSizeInBytes))
        )
        {
            return null;
        }

        using var reader = new BinaryReader(
            new MemoryStream(file, SHA256.HashSizeInBytes, file.Length - SHA256.HashSizeInBytes)
        );
        var (own, fingerprint, methods) = (
            reader.ReadString(),
            reader.ReadString(),
            reader.ReadString().Split('\n', StringSplitOptions.RemoveEmptyEntries)
        );
        return own != key
            ? null
            : new(
                reader.ReadBytes(file.Length),
                [
                    .. methods
                        .Select(line => line.Split('\t'))
                        .Select(fields => new ScriptMethod(
                            fields[0],
                            fields[1],
                            [.. fields[4..].Chunk(2).Select(pair => (pair[0], pair[1]))],
                            int.Parse(fields[2], null),
                            int.Parse(fields[3], null)
                        )),
                ],
                fingerprint
            );
    }
}
