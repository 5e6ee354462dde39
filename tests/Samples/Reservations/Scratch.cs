namespace Reservations.Tests;

/// <summary>A folder for one data file, deleted afterwards.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("stm-hall-");

    public string Data => Path.Combine(_folder.FullName, "hall; 'one'.db");

    /// <summary>Every file's name and bytes.</summary>
    public string[] Contents() => [.. _folder.GetFiles().Select(file => $"{file.Name} {Convert.ToBase64String(File.ReadAllBytes(file.FullName))}").Order()];

    public void Dispose() => _folder.Delete(recursive: true);
}
