using System.Text;

namespace GumbelDsl.Tests.Support;

/// <summary>A temporary folder that goes away with the test.</summary>
internal sealed class Folder : IDisposable
{
    public static string Repository { get; } = FindRepository(AppContext.BaseDirectory);

    public string Root { get; } = Directory.CreateTempSubdirectory("gumbel-test-").FullName;

    public string this[string name] => Path.Combine(Root, name);

    public static string InRepository(string path) => Path.Combine(Repository, path);

    public static string Fixture(string name) => InRepository($"tests/GumbelDsl.Tests/Fixtures/{name}");

    /// <summary>The names of the repository's files that match, relative to a folder, as theory data.</summary>
    public static TheoryData<string> Files(string folder, string pattern) =>
        [
            .. Directory
                .GetFiles(folder, pattern, SearchOption.AllDirectories)
                .Select(file => Path.GetRelativePath(folder, file))
                .Order(StringComparer.Ordinal),
        ];

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    /// <returns>The path of a fixture's copy, which a command may write to.</returns>
    public string CopyOf(string fixture)
    {
        foreach (var file in Directory.GetFiles(Fixture(fixture), "*", SearchOption.AllDirectories))
        {
            Write(Path.GetRelativePath(Fixture(""), file), File.ReadAllBytes(file));
        }

        return this[fixture];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);

    private static string FindRepository(string folder) =>
        File.Exists(Path.Combine(folder, "GumbelDsl.sln")) ? folder : FindRepository(Path.GetDirectoryName(folder)!);
}
