using System.ComponentModel;
using System.Diagnostics;

namespace Stm.Bench;

/// <summary>An STM in another language, compiled on first use. Its program replies as <see cref="Worker"/> does.</summary>
internal sealed class Peer
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Peers");
    private static readonly string Jar = Environment.GetEnvironmentVariable("MULTIVERSE_JAR") ?? "/usr/share/java/multiverse-core.jar";

    private readonly string[] _run;
    private readonly Lazy<bool> _isAvailable;

    private Peer(string name, string install, string source, string product, string[] compile, string[] run, TimeSpan silence)
    {
        _run = run;
        Silence = silence;
        _isAvailable = new(() =>
        {
            var isCurrent = File.GetLastWriteTimeUtc(Path.Combine(Folder, product)) > File.GetLastWriteTimeUtc(Path.Combine(Folder, source));
            if ((isCurrent ? null : Compile([.. compile, source])) is not { } problem)
            {
                return true;
            }

            Console.Error.WriteLine($"{name} is left out: {problem}. To include it, {install}.");
            return false;
        });
    }

    // -I0 turns off the collection that an idle program would start during another contender's round.
    public static Peer Ghc { get; } = new(
        Names.Ghc,
        "install GHC (Debian: ghc)",
        "GhcPeer.hs",
        OperatingSystem.IsWindows() ? "GhcPeer.exe" : "GhcPeer",
        ["ghc", "-O2", "-threaded", "-with-rtsopts=-N2 -I0", "-fforce-recomp"],
        [Path.Combine(Folder, "GhcPeer")],
        TimeSpan.FromMilliseconds(30));

    public static Peer Multiverse { get; } = new(
        Names.Multiverse,
        "install a JDK and Multiverse (Debian: default-jdk-headless, libmultiverse-core-java), or set MULTIVERSE_JAR",
        "MultiversePeer.java",
        "MultiversePeer.class",
        ["javac", "-cp", Jar],
        ["java", "-cp", Jar + Path.PathSeparator + Folder, "MultiversePeer"],
        TimeSpan.FromMilliseconds(200));

    /// <summary>How long its JIT has to be idle for it to count as warm.</summary>
    public TimeSpan Silence { get; }

    /// <summary>Says why, once, when it is not.</summary>
    public bool IsAvailable => _isAvailable.Value;

    public ProcessStartInfo Command(string task, int threads) => new(_run[0], [.. _run[1..], task, $"{threads}"]);

    /// <summary>Returns what went wrong, or null.</summary>
    private static string? Compile(string[] command)
    {
        try
        {
            using var compiler = Process.Start(new ProcessStartInfo(command[0], command[1..])
            {
                WorkingDirectory = Folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
            compiler.BeginOutputReadLine();
            var errors = compiler.StandardError.ReadToEnd();
            compiler.WaitForExit();
            return compiler.ExitCode == 0 ? null : $"{command[0]} failed ({errors.Trim().Split('\n')[0].Trim()})";
        }
        catch (Win32Exception)
        {
            return $"{command[0]} was not found";
        }
    }
}
