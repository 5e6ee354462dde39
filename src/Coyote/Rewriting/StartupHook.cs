using Stm.Coyote;

/// <summary>The build targets have the runtime call this inside Coyote's rewriter, which has no other way to be extended.</summary>
internal static class StartupHook
{
    public static void Initialize()
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(Environment.GetCommandLineArgs()[^1]))!;
        AppDomain.CurrentDomain.ProcessExit += (_, _) =>
        {
            foreach (var path in Directory.GetFiles(folder, "*.dll"))
            {
                ValueTaskRepair.Apply(path, Environment.GetEnvironmentVariable("STM_COYOTE_REFERENCES")!);
            }
        };
    }
}
