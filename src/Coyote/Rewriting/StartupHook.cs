using Stm.Coyote;

/// <summary>The build targets have the runtime call this inside Coyote's rewriter, which has no other way to be extended.</summary>
internal static class StartupHook
{
    public static void Initialize()
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(Environment.GetCommandLineArgs()[^1]))!;
        var stage = new Stage(folder, Environment.GetEnvironmentVariable("STM_COYOTE_REFERENCES")!);
        stage.Edit(Preparation.Apply);
        AppDomain.CurrentDomain.ProcessExit += (_, _) => stage.Edit(Repairs.Apply);
    }
}
